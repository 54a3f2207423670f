-- The Logging Unit and the sending side of replication: libreplog.

-- sender.c

procedure send_stamped(c: Cn; u: Cn; m: Msg);
begin
  send(c, u, m + EPOCH * placements[c].epoch + STAMP * senders[c][u].stamps);
  senders[c][u].stamps := senders[c][u].stamps + 1;
end;

procedure sender_repl(c: Cn; tag: Count; l: Line; data: Data; var group: Set);
begin
  group := placement_group(placements[c].members, l);
  for u: Cn do
    if has_bit(group, u) then
      send(c, u, MSG_REPL + EPOCH * placements[c].epoch + SEQ * senders[c][u].repls + TAG * tag +
                 LINE * l + DATA * data);
      senders[c][u].repls := senders[c][u].repls + 1;
    end;
  end;
end;

procedure sender_val(c: Cn; l: Line; version: Count);
var group: Set;
begin
  group := placement_group(placements[c].members, l);
  for u: Cn do
    if has_bit(group, u) then
      send_stamped(c, u, MSG_VAL + SEQ * senders[c][u].vals + LINE * l + VERSION * version);
      senders[c][u].vals := senders[c][u].vals + 1;
    end;
  end;
end;

-- A DumpMark or a LogFlush.
procedure sender_tell(c: Cn; members: Set; m: Msg);
begin
  for u: Cn do
    if has_bit(members, u) then send_stamped(c, u, m); end;
  end;
end;

-- dram_log.h

procedure dram_log_append(var log: DramLog; period: Period; l: Line; version: Count; data: Data);
var at: Index;
begin
  at := log.count;
  while at > 0 & log.periods[at - 1] > period do
    log.entries[at] := log.entries[at - 1];
    log.periods[at] := log.periods[at - 1];
    at := at - 1;
  end;
  log.entries[at].line := l;
  log.entries[at].version := version;
  log.entries[at].data := data;
  log.periods[at] := period;
  log.count := log.count + 1;
end;

procedure dram_log_drop_oldest(var log: DramLog; var oldest: Period);
begin
  while log.count > 0 & log.periods[0] = oldest do
    log.count := log.count - 1;
    for i: Index do
      if i < log.count then
        log.entries[i] := log.entries[i + 1];
        log.periods[i] := log.periods[i + 1];
      end;
    end;
    clear log.entries[log.count];
    log.periods[log.count] := 0;
  end;
  cover "entry_outlives_dump" log.count > 0;
  oldest := oldest + 1;
end;

-- intake.c. A store is one entry, so the reserve is one entry for each CN.

function used_entries(c: Cn): Count;
var used: Count;
begin
  used := logs[c].count;
  for s: Cn do
    for i: Index do
      if repls[c][s][i].state = IN_SRAM then used := used + 1; end;
    end;
  end;
  return used;
end;

function holds_back(c: Cn): boolean;
begin
  return LOG_ENTRIES != 0 &
         exists s: Cn do exists i: Index do repls[c][s][i].state = HELD_BACK end end;
end;

function fits(c: Cn; is_oldest: boolean): boolean;
begin
  return LOG_ENTRIES = 0 | used_entries(c) + (is_oldest ? 0 : CNS) < LOG_ENTRIES;
end;

procedure admit(c: Cn; s: Cn; seq: Index);
begin
  if repls[c][s][seq].state = HELD_BACK & fits(c, seq = sources[c][s].oldest) then
    repls[c][s][seq].state := IN_SRAM;
    send(c, s, MSG_REPL_ACK + EPOCH * placements[c].epoch + TAG * repls[c][s][seq].tag);
  end;
end;

procedure intake_repl(c: Cn; s: Cn; seq: Index; m: Msg);
begin
  alias repl: repls[c][s][seq] do
    assert seq >= sources[c][s].oldest & repl.state = ABSENT "a REPL's sequence number is used";
    cover "repls_reordered" seq > sources[c][s].oldest & repls[c][s][seq - 1].state = ABSENT;
    repl.state := HELD_BACK;
    repl.tag := tag_of(m);
    repl.line := line_of(m);
    repl.data := data_of(m);
    admit(c, s, seq);
    cover "oldest_held_back" repl.state = HELD_BACK & seq = sources[c][s].oldest;
  end;
end;

procedure intake_retry(c: Cn);
begin
  for s: Cn do
    for i: Index do admit(c, s, i); end;
  end;
end;

procedure validate(c: Cn; s: Cn; seq: Index; m: Msg);
begin
  alias source: sources[c][s]; repl: repls[c][s][seq] do
    assert seq = source.oldest & repl.state = IN_SRAM & repl.line = line_of(m)
      "a VAL has no logged REPL";
    dram_log_append(logs[c], source.period, repl.line, version_of(m), repl.data);
    clear repl;
    source.oldest := seq + 1;
    if source.oldest < STORES then admit(c, s, source.oldest); end;
  end;
end;

-- The code keeps a stamped message that comes before its turn in a ring. Here it stays on the
-- fabric, which nobody can tell from that: the message whose turn it is has yet to arrive too.
function waits_for_turn(m: Msg): boolean;
begin
  return kind_of(m) >= MSG_VAL & kind_of(m) <= MSG_LOG_FLUSH &
         epoch_of(m) = placements[dst_of(m)].epoch &
         stamp_of(m) > sources[dst_of(m)][src_of(m)].turn;
end;

-- dumper.c. A dump that a pause cuts short is one whose rest arrives after the InitRecov.

procedure dumper_start(c: Cn; whole_log: boolean; epoch: Epoch);
var common: Msg;
    chunks: Count;
begin
  units[c].unreleased := ALL_MNS;
  units[c].dump_epoch := epoch;
  common := BULK + EPOCH * epoch + (whole_log ? MSG_WHOLE_LOG : 0);
  for mn: Mn do
    chunks := 0;
    for i: Index do
      alias entry: logs[c].entries[i] do
        if i < logs[c].count & home_of(entry.line) = mn &
           (whole_log | (logs[c].periods[i] = units[c].oldest &
                         placement_dumper(placements[c].members, entry.line) = c)) then
          send(c, FIRST_MN + mn, MSG_LOG_DUMP + common + SEQ * chunks + LINE * entry.line +
                                 VERSION * entry.version + DATA * entry.data);
          chunks := chunks + 1;
        end;
      end;
    end;
    send(c, FIRST_MN + mn, MSG_DUMP_DONE + common + SEQ * chunks);
  end;
end;

-- traversal.c. The code goes backwards and fills in what is missing, which comes to the same.

function traverse(c: Cn; l: Line; after_version: Count): Msg;
var commits, version: Count;
    data: Data;
begin
  commits := 0;
  version := after_version;
  data := 0;
  for i: Index do
    alias entry: logs[c].entries[i] do
      if i < logs[c].count & entry.line = l then
        cover "log_out_of_order" commits > 0 & entry.version < version;
        if BY_POSITION | entry.version > after_version then
          data := line_merge(data, entry.data);
          commits := commits + 1;
          if entry.version > version then version := entry.version; end;
        end;
      end;
    end;
  end;
  return LINE * l + SEQ * commits + VERSION * version + DATA * data;
end;

-- unit.c

function period_is_open(c: Cn): boolean;
begin
  return units[c].pause_epoch = 0 & units[c].marks_sent = units[c].oldest;
end;

procedure end_period(c: Cn);
begin
  sender_tell(c, placements[c].members, MSG_DUMP_MARK);
  units[c].marks_sent := units[c].marks_sent + 1;
end;

procedure watch_log(c: Cn);
begin
  if holds_back(c) & logs[c].count > 0 & period_is_open(c) then
    cover "early_dump" true;
    end_period(c);
  end;
end;

procedure dump_if_all_marked(c: Cn);
begin
  alias unit: units[c] do
    if unit.pause_epoch = 0 & unit.unreleased = 0 &
       forall s: Cn do
         has_bit(placements[c].members, s) -> sources[c][s].period != unit.oldest
       end then
      dumper_start(c, false, placements[c].epoch);
    end;
  end;
end;

procedure receive_stamped(c: Cn; m: Msg);
begin
  alias unit: units[c]; source: sources[c][src_of(m)] do
    assert stamp_of(m) >= source.turn "a timestamp is used twice";
    source.turn := source.turn + 1;
    switch kind_of(m)
    case MSG_VAL:
      validate(c, src_of(m), seq_of(m), m);
    case MSG_DUMP_MARK:
      assert source.period + 1 < unit.oldest + OPEN_PERIODS "a mark comes too early";
      source.period := source.period + 1;
      if unit.pause_epoch = 0 then
        while unit.marks_sent < source.period do end_period(c); end;
        dump_if_all_marked(c);
      end;
    else
      source.flush_epoch := tag_of(m);
    end;
  end;
end;

procedure receive_release(c: Cn; m: Msg);
begin
  alias unit: units[c] do
    if unit.unreleased = 0 | epoch_of(m) != unit.dump_epoch |
       has(m, MSG_WHOLE_LOG) != unit.saving then
      return;
    end;
    unit.unreleased := without(unit.unreleased, bit(src_of(m) - FIRST_MN));
    if unit.unreleased = 0 then
      unit.dump_epoch := 0;
      if !unit.saving then
        dram_log_drop_oldest(logs[c], unit.oldest);
        intake_retry(c);
        dump_if_all_marked(c);
      end;
    end;
  end;
end;

procedure receive_fetch(c: Cn; m: Msg);
begin
  if epoch_of(m) != units[c].pause_epoch then return; end;
  send(c, src_of(m), MSG_FETCH_LATEST_VERS_RESP + BULK + EPOCH * epoch_of(m) +
                     traverse(c, line_of(m), version_of(m)));
end;

procedure unit_receive(c: Cn; m: Msg);
begin
  if kind_of(m) = MSG_FETCH_LATEST_VERS then
    receive_fetch(c, m);
  elsif kind_of(m) = MSG_DUMP_RELEASE then
    receive_release(c, m);
  elsif epoch_of(m) > placements[c].epoch then
    cover "early_message" true;
    insert(m + EARLY);
  elsif epoch_of(m) = placements[c].epoch & kind_of(m) = MSG_REPL then
    intake_repl(c, src_of(m), seq_of(m), m);
  elsif epoch_of(m) = placements[c].epoch then
    receive_stamped(c, m);
  end;
  watch_log(c);
end;

procedure unit_pause(c: Cn; epoch: Epoch; members: Set);
begin
  cover "dump_cut_short" units[c].unreleased != 0 & !units[c].saving;
  units[c].unreleased := 0;
  units[c].dump_epoch := 0;
  units[c].saving := false;
  units[c].pause_epoch := epoch;
  sender_tell(c, members, MSG_LOG_FLUSH + TAG * epoch);
end;

function unit_has_all_flushes(c: Cn; members: Set): boolean;
begin
  return forall s: Cn do
    has_bit(members, s) -> sources[c][s].flush_epoch >= units[c].pause_epoch
  end;
end;

procedure unit_save(c: Cn);
begin
  units[c].saving := true;
  if logs[c].count > 0 then dumper_start(c, true, units[c].pause_epoch); end;
end;

-- A message of the unit's `early` queue that is early no longer, or SLOTS. One whose turn it is
-- goes first.
function next_early(c: Cn): 0..SLOTS;
var found: 0..SLOTS;
begin
  found := SLOTS;
  for s: Slot do
    alias m: fabric[s] do
      if m = 0 then return found; end;
      if has(m, EARLY) & dst_of(m) = c & epoch_of(m) <= placements[c].epoch then
        if !waits_for_turn(m) then return s; end;
        found := s;
      end;
    end;
  end;
  return found;
end;

-- Forgets all that belongs to a placement.
procedure unit_clear(c: Cn);
begin
  clear placements[c];
  clear senders[c];
  clear repls[c];
  clear sources[c];
  clear logs[c];
  clear units[c];
end;

procedure unit_place(c: Cn; epoch: Epoch; members: Set);
var s: 0..SLOTS;
    m: Msg;
begin
  unit_clear(c);
  placements[c].epoch := epoch;
  placements[c].members := members;
  s := next_early(c);
  while s < SLOTS do
    m := fabric[s] - EARLY;
    remove(s);
    if waits_for_turn(m) then insert(m); else unit_receive(c, m); end;
    s := next_early(c);
  end;
end;
