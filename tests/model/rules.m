-- What can happen next, and what must hold whatever does.

type Action: enum { STORE, LOAD, EVICT, DRAIN, TIMER };

function class_of(kind: Kind): 0..EVERYTHING;
begin
  if kind < MSG_REPL then return COHERENCE;
  elsif kind < MSG_VAL then return REPLS;
  elsif kind < MSG_DUMP_MARK then return VALS;
  elsif kind < MSG_LOG_DUMP then return MARKS;
  elsif kind < MSG_MSI then return DUMPS;
  elsif kind < MSG_FETCH_LATEST_VERS then return ROUNDS;
  elsif kind < MSG_INTERRUPT_RESP then return FETCHES;
  else return ANSWERS;
  end;
end;

function can_arrive(m: Msg): boolean;
begin
  return m != 0 & !has(m, EARLY) & !waits_for_turn(m);
end;

-- Its receiver is in a newer epoch, and epochs only grow: when it arrives makes no difference.
function is_stale(m: Msg): boolean;
begin
  if class_of(kind_of(m)) = COHERENCE then
    return false;
  elsif dst_of(m) >= FIRST_MN then
    return epoch_of(m) < mns[dst_of(m) - FIRST_MN].epoch;
  elsif kind_of(m) <= MSG_LOG_FLUSH then
    return epoch_of(m) < placements[dst_of(m)].epoch;
  elsif kind_of(m) = MSG_MSI | class_of(kind_of(m)) = ANSWERS then
    return epoch_of(m) < managers[dst_of(m)].view.epoch;
  else
    return epoch_of(m) < recoveries[dst_of(m)].epoch;
  end;
end;

-- The switch's MSI always races, so that "detect" need not deliver anything.
function is_prompt(m: Msg): boolean;
begin
  return can_arrive(m) &
         (is_stale(m) | ((class_of(kind_of(m)) & RACING) = 0 & kind_of(m) != MSG_MSI));
end;

function next_prompt(): 0..SLOTS;
begin
  for s: Slot do
    if fabric[s] = 0 then return SLOTS; end;
    if is_prompt(fabric[s]) then return s; end;
  end;
  return SLOTS;
end;

-- Delivers one message, unless `first` is SLOTS, and then all that do not race.
procedure deliver(first: 0..SLOTS);
var s: 0..SLOTS;
    m: Msg;
begin
  s := first;
  while s < SLOTS do
    m := fabric[s];
    remove(s);
    if dst_of(m) < FIRST_MN then
      cn_receive(dst_of(m), m);
    else
      mn_receive(dst_of(m) - FIRST_MN, m);
    end;
    s := next_prompt();
  end;
end;

function is_running(c: Cn): boolean;
begin
  return has_bit(live, c) & !recoveries[c].paused;
end;

-- A load that misses blocks its core.
function can_issue(c: Cn): boolean;
begin
  return is_running(c) & forall l: Line do !copies[c][l].readers end;
end;

-- A line is evicted during a pause too, since a grant that arrives then may push it out.
function can_act(c: Cn; action: Action; l: Line; word: 0..1): boolean;
begin
  if action != STORE & word != 0 then return false; end;
  switch action
  case STORE:
    return c < WORKERS & spent.stores < STORES & can_issue(c);
  case LOAD:
    return c < WORKERS & spent.loads < LOADS & can_issue(c) & !is_readable(copies[c][l].state);
  case EVICT:
    alias copy: copies[c][l] do
      return spent.evictions < EVICTIONS & (copy.state = STATE_S | is_writable(copy.state)) &
             !copy.holder & !copy.writers & copy.snoop = NO_EVENT;
    end;
  case DRAIN:
    return l = 0 & buffers[c].due & is_running(c);
  case TIMER:
    return l = 0 & units[c].marks_sent < PERIODS & logs[c].count > 0 & period_is_open(c);
  end;
end;

procedure act(c: Cn; action: Action; l: Line; word: 0..1);
begin
  switch action
  case STORE:
    spent.stores := spent.stores + 1;
    store_buffer_issue(c, l, (buffers[c].tail * WORKERS + c + 1) << (4 * word));
  case LOAD:
    spent.loads := spent.loads + 1;
    copies[c][l].readers := true;
    settle(c, l, false);
  case EVICT:
    spent.evictions := spent.evictions + 1;
    coherence_fire(c, l, EVENT_EVICT);
  case DRAIN:
    store_buffer_drain(c);
  case TIMER:
    end_period(c);
  end;
end;

ruleset hash: 0..SALTS - 1 do
  startstate
  begin
    assert CNS <= 4 & MNS <= 2 & MNS <= CNS & LINES <= 2 & WORDS <= 2 & STORES <= 7 &
           WORKERS * STORES < 15 & CRASHES + REJOINS <= 3 "the instance does not fit a message";
    clear copies; clear buffers; clear recoveries; clear managers;
    clear infos; clear requests; clear lost_lines; clear mns;
    clear arrived; clear arriving; clear released;
    clear membership; clear fabric; clear journal; clear failures; clear spent;
    salt := hash;
    live := ALL_CNS;
    membership.view.members := ALL_CNS;
    membership.view.placed_members := ALL_CNS;
    for c: Cn do
      unit_clear(c);
      placements[c].members := ALL_CNS;
    end;
    for mn: Mn do mns[mn].members := ALL_CNS; end;
  end;
end;

ruleset cn: Cn; action: Action; line: Line; word: 0..WORDS - 1 do
  rule "act" can_act(cn, action, line, word) ==>
  begin
    act(cn, action, line, word);
    deliver(next_prompt());
  end;
end;

ruleset cn: Cn do
  rule "crash" spent.crashes < CRASHES & has_bit(live, cn) & live != bit(cn) ==>
  begin
    spent.crashes := spent.crashes + 1;
    failures := failures + 1;
    mark_dead(cn);
  end;

  rule "rejoin" spent.rejoins < REJOINS & membership_is_stable() & !has_bit(live, cn) ==>
  begin
    spent.rejoins := spent.rejoins + 1;
    admit_again(cn);
  end;
end;

ruleset failed: 0..ALL_CNS do
  rule "detect" can_detect(failed) ==>
  begin
    membership_detect(failed);
  end;
end;

ruleset slot: Slot do
  rule "deliver" fabric[slot] != 0 & can_arrive(fabric[slot]) ==>
  begin
    deliver(slot);
  end;

  rule "lose"
    fabric[slot] != 0 & has(fabric[slot], BULK) & !has_bit(live, src_of(fabric[slot])) ==>
  begin
    cover "bulk_dies_with_sender" true;
    remove(slot);
  end;
end;

invariant "coherence: a line has one writer, or only readers"
  forall l: Line do forall c: Cn do
    is_owned(copies[c][l].state) -> forall d: Cn do d = c | !is_readable(copies[d][l].state) end
  end end;

invariant "coherence: a readable copy has every commit"
  forall l: Line do forall c: Cn do
    is_readable(copies[c][l].state) ->
      copies[c][l].version = journal[l].version & copies[c][l].data = journal[l].data
  end end;

invariant "coherence: the directory lists every holder"
  forall l: Line do forall c: Cn do
    is_readable(copies[c][l].state) -> has_bit(infos[l].holders, c)
  end end;

invariant "promise: memory has every commit to a line that nobody owns"
  forall l: Line do infos[l].owned | memory_is_current(l) end;

-- A new access, a timer or another crash does not count as a way on, so it can hide no deadlock.
function can_go_on(): boolean;
begin
  return exists s: Slot do can_arrive(fabric[s]) end |
         exists c: Cn do buffers[c].due & is_running(c) end |
         exists failed: 0..ALL_CNS do can_detect(failed) end;
end;

function cn_is_done(c: Cn): boolean;
begin
  return !recoveries[c].paused & buffers[c].head = buffers[c].tail &
         units[c].marks_sent = units[c].oldest &
         forall l: Line do
           !copies[c][l].readers & copies[c][l].snoop = NO_EVENT &
           (copies[c][l].state = STATE_I | copies[c][l].state = STATE_S |
            is_writable(copies[c][l].state))
         end;
end;

invariant "deadlock: something waits, and nothing is under way"
  can_go_on() |
  (fabric[0] = 0 & membership_is_stable() & forall c: Cn do cn_is_done(c) end &
   forall l: Line do infos[l].queued = 0 end);
