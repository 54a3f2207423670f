-- The promise, at the moments when the nodes rely on it. rules.m has what must hold at all times.
--
-- A step of a CN is a frame that the switch accepted: a frame that is lost changes nothing outside
-- its CN, which might as well have died a step sooner. So the promised prefix of a dead CN is all
-- that it committed here, and memory must equal the journal, with nothing missing and nothing more.

function memory_is_current(l: Line): boolean;
begin
  return infos[l].version = journal[l].version & infos[l].data = journal[l].data;
end;

-- An MN has rebuilt its lines, and is about to serve the requests that waited for them.
procedure check_checkpoint(mn: Mn);
begin
  for l: Line do
    if home_of(l) = mn then
      assert without(infos[l].holders, mns[mn].members) = 0 "a dead CN still holds a line";
      assert infos[l].owned | memory_is_current(l) "promise: a rebuilt line is wrong";
    end;
  end;
end;

-- Past the limit a line may lose commits, if it is named. The run goes on from what memory has.
procedure excuse_unvouched(l: Line; placed_members: Set);
begin
  assert failures >= group_size(placed_members) "promise: a line is given up within the limit";
  cover "unvouched_line" !memory_is_current(l);
  journal[l].version := infos[l].version;
  journal[l].data := infos[l].data;
end;

-- RecovEnd makes every unit drop its log, so the MNs must have every commit, also of survivors.
-- A write-back that is under way counts, since it arrives even if its sender dies.
procedure check_all_is_saved();
begin
  for l: Line do
    assert memory_is_current(l) | exists s: Slot do
      kind_of(fabric[s]) = MSG_MEM_WR & !has(fabric[s], BULK) & line_of(fabric[s]) = l
    end "promise: a recovery ends with a commit unprotected";
  end;
end;
