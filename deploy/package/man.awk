# Turns a --help text into a man page. It needs the variables name, summary, see and version.

function escape(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    while (match(text, /`[^`]*`/))
        text = substr(text, 1, RSTART - 1) "\\fB" substr(text, RSTART + 1, RLENGTH - 2) "\\fR" \
               substr(text, RSTART + RLENGTH)
    return "\\&" text
}

function end_block() {
    if (block == "literal")
        print ".fi"
    block = ""
}

function begin_section(title) {
    end_block()
    if (title != section)
        print ".SH " title
    section = title
}

function literal(text) {
    if (block != "literal")
        print ".PP\n.nf"
    block = "literal"
    print escape(text)
}

function prose(text) {
    if (block != "prose") {
        end_block()
        print ".PP"
    }
    block = "prose"
    print escape(text)
}

# A term, two spaces or more, and its meaning, which may also start on the next line.
function item(text,    meaning) {
    block = "item"
    if (match(text, /  +/)) {
        meaning = substr(text, RSTART + RLENGTH)
        text = substr(text, 1, RSTART - 1)
    }
    print ".TP\n\\fB" escape(text) "\\fR"
    if (meaning != "")
        print escape(meaning)
}

BEGIN {
    print ".TH " toupper(name) " 1 \"\" \"ReCXL " version "\" \"ReCXL manual\""
    print ".nh\n.ad l\n.SH NAME\n" name " \\- " summary
    begin_section("SYNOPSIS")
}

/^$/ {
    end_block()
    if (section == "SYNOPSIS")
        begin_section("DESCRIPTION")
    next
}
section == "SYNOPSIS" { literal(substr($0, length("usage: ") + 1)); next }
/^[A-Z][a-z ]*:$/ { begin_section(toupper(substr($0, 1, length($0) - 1))); next }
/^Exit status/ { begin_section("EXIT STATUS") }
/^  -/ && section == "DESCRIPTION" { begin_section("OPTIONS") }
/^   / && block == "item" { sub(/^ */, ""); print escape($0); next }
/^  / && section ~ /OPTIONS|COMMANDS|WORKLOADS/ { item(substr($0, 3)); next }
/^  / { literal(substr($0, 3)); next }
{ prose($0) }

END {
    begin_section("SEE ALSO")
    count = split(see, pages, " ")
    for (i = 1; i <= count; i++)
        print ".BR " pages[i] " (1)" (i < count ? "," : "")
    print ".PP\nThe full manual is in \\fIshare/doc/recxl/docs\\fR, and examples are in"
    print "\\fIshare/recxl/examples\\fR, both under the prefix that ReCXL is installed in."
}
