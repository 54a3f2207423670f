-- Who is in the cluster: switch_daemon/control/membership.c.

function membership_is_stable(): boolean;
begin
  return !membership.recovering & membership.undetected = 0 & membership.joining = 0;
end;

function membership_manager(): Cn;
var manager: 0..CNS;
begin
  manager := CNS;
  for c: Cn do
    if has_bit(membership.view.members, c) &
       (manager = CNS | membership.since_epoch[c] < membership.since_epoch[manager]) then
      manager := c;
    end;
  end;
  return manager;
end;

-- The CN takes all that it has with it, and what was on its way to it is dropped.
procedure mark_dead(c: Cn);
var s: 0..SLOTS;
begin
  clear copies[c];
  clear buffers[c];
  unit_clear(c);
  clear recoveries[c];
  clear managers[c];
  s := 0;
  while s < SLOTS & fabric[s] != 0 do
    if dst_of(fabric[s]) = c then remove(s); else s := s + 1; end;
  end;
  live := without(live, bit(c));
  membership.undetected := either(membership.undetected, bit(c));
end;

procedure admit_again(c: Cn);
begin
  placements[c].members := ALL_CNS;
  recoveries[c].paused := true;
  live := either(live, bit(c));
  membership.joining := either(membership.joining, bit(c));
  membership.since_epoch[c] := membership.view.epoch + 1;
end;

function drained(cns: Set): boolean;
begin
  for s: Slot do
    if fabric[s] = 0 then return true; end;
    if has_bit(cns, src_of(fabric[s])) & !has(fabric[s], EARLY) then return false; end;
  end;
  return true;
end;

function can_detect(failed: Set): boolean;
begin
  return either(failed, membership.joining) != 0 & without(failed, membership.undetected) = 0 &
         drained(failed);
end;

procedure membership_detect(failed: Set);
begin
  alias view: membership.view do
    cover "failure_during_recovery" membership.recovering;
    view.members := without(either(view.members, membership.joining), failed);
    view.epoch := view.epoch + 1;
    membership.joining := 0;
    membership.undetected := without(membership.undetected, failed);
    membership.recovering := true;
    send(SWITCH_ID, membership_manager(), MSG_MSI + view_write(view));
  end;
end;

procedure membership_take_done(epoch: Epoch);
begin
  alias view: membership.view do
    if membership.recovering & epoch = view.epoch then
      membership.recovering := false;
      view.placed_epoch := view.epoch;
      view.placed_members := view.members;
      failures := count_bits(membership.undetected);
    end;
  end;
end;
