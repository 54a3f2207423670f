"""What scripts/reproduce runs. Its first argument is the recxl to use."""

import argparse
import sys
from pathlib import Path

import campaign
import causes_page
import experiments
import page
import paper_page
import paper_programs
from experiments import PROTOCOLS, Lab, Runner
from page import Page, Section, Table
from results import BadInput, Sweep
from sweep_page import name_of


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="scripts/reproduce",
        description="Runs the paper's experiments on YCSB and the kernels, and writes "
                    "DIR/report.html. With --programs it runs the paper's own programs, and "
                    "writes DIR/programs.md. Run it again to resume.")
    sizes = parser.add_mutually_exclusive_group()
    sizes.add_argument("--quick", dest="size", action="store_const", const=experiments.QUICK,
                       help="small inputs")
    sizes.add_argument("--full", dest="size", action="store_const", const=experiments.FULL,
                       help="the paper's YCSB, and long kernels")
    parser.add_argument("--out", type=Path, metavar="DIR",
                        help="default: runs/reproduce-SIZE, or runs/reproduce-programs")
    parser.add_argument("--jobs", metavar="N", help="points at once; default: one for each core")
    parser.add_argument("--programs", type=Path, metavar="DIR",
                        help="a folder of the paper's programs, as docs/paper-programs.md builds "
                             "them; or a finished sweep of the five protocols, to add to the "
                             "report")
    own = parser.add_argument_group("for a folder of the paper's programs")
    own.add_argument("--inputs", choices=paper_programs.SIZES, help="default: medium")
    own.add_argument("--only", metavar="NAME[:SIZE],...",
                     help=f"default: {', '.join(paper_programs.PROGRAMS)}")
    own.add_argument("--parts", metavar="PART,...", help=f"default: {', '.join(campaign.PARTS)}")
    own.add_argument("--set", action="append", default=[], metavar="KEY=VALUE",
                     help="a configuration key for every run")
    own.add_argument("--timeout", metavar="TIME", help="the wall time of one run, such as 20m")
    arguments = parser.parse_args(sys.argv[2:])
    if runs_programs(arguments) and arguments.size:
        parser.error("the paper's programs take --inputs, not --quick or --full")
    for name in ["inputs", "only", "parts", "set", "timeout"]:
        if getattr(arguments, name) and not runs_programs(arguments):
            parser.error(f"--{name} needs --programs with a folder of the paper's programs")
    return arguments


def runs_programs(arguments: argparse.Namespace) -> bool:
    return arguments.programs is not None and not (arguments.programs / "sweep.json").exists()


def load_programs(folder: Path) -> Sweep:
    sweep = Sweep(folder)
    if len(sweep.axes) != 1 or sorted(sweep.values(sweep.axes[0])) != sorted(PROTOCOLS):
        raise BadInput(f"the sweep in {folder} must have one axis: "
                       f"protocol = {', '.join(PROTOCOLS)}")
    return sweep


def build(lab: Lab, programs: Sweep | None) -> Page:
    findings = [experiment(lab) for experiment in paper_page.EXPERIMENTS]
    sweeps = dict(lab.sweeps)
    if programs is not None:
        findings.insert(1, paper_page.slowdowns(programs, "programs", "Programs"))
        sweeps["programs"] = programs
    problems = [f"{name}: {name_of(point)}: {point.outcome}" for name, sweep in sweeps.items()
                for point in sweep.points
                if not (paper_page.has_recovered(point) if name in ("crash", "recovery")
                        else point.passed)]
    count = sum(len(sweep.points) for sweep in sweeps.values())
    summary = Section("Ours beside the paper's", [
        "The machine is the paper's: 16 CNs of 4 cores, and 16 MNs. The workloads are YCSB and "
        "four kernels written for ReCXL, where the paper has YCSB, PARSEC and SPLASH-2. Our means "
        "are geometric. Runs that do not measure the logs use gzip level 1, and only those with a "
        "crash use the checker; the workloads always check their own answers.",
        Table(["", "the paper", "here"], [row for each in findings for row in each.rows], 3),
        Table(["", ""], list(lab.workloads.items()), 2, "The inputs")])
    return Page(f"The ReCXL paper's evaluation, at {lab.size.name} size",
                f"{count - len(problems)} of {count} points ended as they should", not problems,
                problems, [summary, *(each.section for each in findings),
                           *(experiment(lab) for experiment in causes_page.EXPERIMENTS)])


def reproduce_programs(arguments: argparse.Namespace, jobs: list[str]) -> int:
    parts = campaign.choose_parts(arguments.parts)
    preamble = campaign.preamble(arguments.set, arguments.timeout)
    programs = paper_programs.choose(arguments.programs, arguments.only,
                                     arguments.inputs or "medium")
    runner = Runner(sys.argv[1], (arguments.out or Path("runs/reproduce-programs")).absolute(),
                    jobs)
    return 0 if campaign.Campaign(runner, programs, parts, arguments.set).run(preamble) else 1


def reproduce(arguments: argparse.Namespace) -> int:
    jobs = [f"--jobs={arguments.jobs}"] if arguments.jobs else []
    if runs_programs(arguments):
        return reproduce_programs(arguments, jobs)
    programs = load_programs(arguments.programs) if arguments.programs else None
    size = arguments.size or experiments.DEFAULT
    lab = Lab(sys.argv[1], size, (arguments.out or Path(f"runs/reproduce-{size.name}")).absolute(),
              jobs)
    experiments.run_papers(lab)
    experiments.run_others(lab)
    content = build(lab, programs)
    print(page.write(content, lab.out))
    print(content.verdict, *content.notes, sep="\n", file=sys.stderr)
    return 0 if content.is_good else 1


def main() -> int:
    try:
        return reproduce(parse_arguments())
    except (BadInput, OSError) as error:
        print(f"scripts/reproduce: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return experiments.EXIT_INTERRUPTED


if __name__ == "__main__":
    sys.exit(main())
