-- The state of the cluster, and the fabric. Names are those of the C code.
--
-- rumur copies a procedure into each call of it, and a type into each use of a variable, so its own
-- time and memory grow with the whole call tree. That is why a message is a number and not a
-- record, why nodes are split over several variables, and why only two rules deliver messages.

const
  -- libnode/msg.h, in the order of the classes.
  MSG_MEM_RD: 1;
  MSG_MEM_INV: 2;
  MSG_MEM_WR: 3;
  MSG_MEM_CLN_EVCT: 4;
  MSG_BI_RSP_S: 5;
  MSG_BI_RSP_I: 6;
  MSG_CMP: 7;
  MSG_CMP_S: 8;
  MSG_CMP_E: 9;
  MSG_BI_SNP_DATA: 10;
  MSG_BI_SNP_INV: 11;
  MSG_REPL: 12;
  MSG_REPL_ACK: 13;
  MSG_VAL: 14;
  MSG_DUMP_MARK: 15;
  MSG_LOG_FLUSH: 16;
  MSG_LOG_DUMP: 17;
  MSG_DUMP_DONE: 18;
  MSG_DUMP_RELEASE: 19;
  MSG_MSI: 20;
  MSG_INTERRUPT: 21;
  MSG_INIT_RECOV: 22;
  MSG_SAVE_LOG: 23;
  MSG_RECOV_END: 24;
  MSG_FETCH_LATEST_VERS: 25;
  MSG_FETCH_LATEST_VERS_RESP: 26;
  MSG_INTERRUPT_RESP: 27;
  MSG_INIT_RECOV_RESP: 28;
  MSG_SAVE_LOG_RESP: 29;
  MSG_RECOV_END_RESP: 30;

  -- A message is its kind, plus its flags, plus each field times that field's unit.
  MSG_EXCLUSIVE: 0x20; -- no kind has two of these five
  MSG_KEEP: 0x20;
  MSG_SNOOPED: 0x20;
  MSG_DATA: 0x20;
  MSG_WHOLE_LOG: 0x20;
  BULK: 0x40;  -- it goes through the paced queue, and so may die with its sender
  EARLY: 0x80; -- it has arrived, and waits in the unit for a newer placement
  SRC: 1 << 8;
  DST: 1 << 11;
  EPOCH: 1 << 14;
  LINE: 1 << 16;
  SEQ: 1 << 17;
  TAG: 1 << 20;     -- in a view, placed_epoch
  STAMP: 1 << 23;   -- in a view, members
  VERSION: 1 << 27; -- in a view, placed_members
  DATA: 1 << 31;

  FIRST_MN: CNS;
  SWITCH_ID: 7;
  ALL_CNS: (1 << CNS) - 1;
  ALL_MNS: (1 << MNS) - 1;
  OPEN_PERIODS: 4;

type
  Cn: 0..CNS - 1;
  Mn: 0..MNS - 1;
  Node: 0..7;
  Set: 0..ALL_CNS; -- of CNs or of MNs, a bit for each
  Line: 0..LINES - 1;
  Count: 0..STORES; -- also a version, a sequence number or a place in the store buffer
  Index: 0..STORES - 1;
  Epoch: 0..CRASHES + REJOINS;
  Period: 0..6;
  Stamp: 0..14;
  Kind: 0..30;
  Slot: 0..SLOTS - 1;
  Msg: 0..(1 << (31 + 4 * WORDS)) - 1;

  -- One hexadecimal digit for each word. Every store writes a digit of its own, and never 0, so in
  -- a REPL or a log entry the digits that are not 0 are the mask.
  Data: 0..(1 << (4 * WORDS)) - 2;

  View: record
    epoch: Epoch;
    members: Set;
    placed_epoch: Epoch;
    placed_members: Set;
  end;

  Commit: record
    line: Line;
    version: Count; -- 0 in an empty place
    data: Data;
  end;
  Commits: array [Index] of Commit;

  LineState: enum { STATE_I, STATE_IS, STATE_IM, STATE_XI, STATE_XS,
                    STATE_S, STATE_SM, STATE_EW, STATE_E, STATE_M };
  LineEvent: enum { NO_EVENT, EVENT_LOAD, EVENT_OWN, EVENT_COMMIT, EVENT_EVICT, EVENT_CLEAN,
                    EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER, EVENT_SNOOP_SHARER,
                    EVENT_CMP_S, EVENT_CMP_E, EVENT_CMP, EVENT_CMP_SNOOPED };

  -- A CN has one core, so the sets of cores are booleans.
  Copy: record
    state: LineState;
    snoop: LineEvent;
    holder: boolean;
    readers: boolean;
    writers: boolean;
    prefetchers: boolean;
    cleaning: boolean;
    version: Count;
    data: Data;
  end;

  StoreBuffer: record
    stores: array [Index] of record line: Line; data: Data; acks_due: Set; end;
    head: Count;
    tail: Count;
    due: boolean; -- due_ps is not NEVER
  end;

  Placement: record epoch: Epoch; members: Set; end;

  WaitingRepl: record
    state: enum { ABSENT, HELD_BACK, IN_SRAM };
    tag: Count;
    line: Line;
    data: Data;
  end;

  Source: record
    oldest: Count; -- the sequence number that the next VAL is for
    turn: Stamp;   -- the next timestamp
    period: Period;
    flush_epoch: Epoch;
  end;

  DramLog: record
    entries: Commits; -- by period, and then as they came
    periods: array [Index] of Period;
    count: Count;
  end;

  Unit: record
    oldest: Period;
    marks_sent: Period;
    unreleased: Set;
    dump_epoch: Epoch;
    pause_epoch: Epoch;
    saving: boolean;
  end;

  RecoveryStep: enum { RECOVERY_NONE, RECOVERY_FLUSHING, RECOVERY_FLUSHED, RECOVERY_SAVING,
                       RECOVERY_SAVED };

  Request: record cn: Cn; exclusive: boolean; orphaned: boolean; end;

  Dump: record
    chunks: Commits; -- one commit each
    complete: Count;
    expected: Count;
    closed: boolean;
  end;

var
  copies: array [Cn] of array [Line] of Copy;
  buffers: array [Cn] of StoreBuffer;
  placements: array [Cn] of Placement;
  senders: array [Cn] of array [Cn] of record stamps: Stamp; repls: Count; vals: Count; end;
  repls: array [Cn] of array [Cn] of array [Index] of WaitingRepl; -- by unit, source and number
  sources: array [Cn] of array [Cn] of Source;
  logs: array [Cn] of DramLog;
  units: array [Cn] of Unit;
  recoveries: array [Cn] of record
    paused: boolean;
    step: RecoveryStep;
    epoch: Epoch;
    members: Set;
    manager: Cn;
  end;
  managers: array [Cn] of record view: View; round: Kind; unanswered: Set; end;

  -- Each line, at its home.
  infos: array [Line] of record
    holders: Set;
    owned: boolean;
    version: Count;
    data: Data;
    queued: 0..CNS + REJOINS;
    snooped: Set; -- for the first request
  end;
  requests: array [Line] of array [0..CNS + REJOINS - 1] of Request;
  lost_lines: array [Line] of record
    lost: boolean;
    unanswered: Set;
    vouched: boolean;
    version: Count;
    data: Data;
  end;
  -- The directory, the saved log and the rebuild of an MN change epoch and members together.
  mns: array [Mn] of record epoch: Epoch; members: Set; placed_members: Set; manager: Cn; end;
  arrived: array [Mn] of Set;
  arriving: array [Mn] of array [Cn] of Dump;
  released: array [Mn] of Commits;

  membership: record
    view: View;
    undetected: Set;
    joining: Set;
    recovering: boolean;
    since_epoch: array [Cn] of Epoch;
  end;

  live: Set;

  -- The messages under way, in falling order, so that equal sets are equal states.
  fabric: array [Slot] of Msg;
  salt: 0..SALTS - 1;

  -- No node reads these. They are what the properties compare with, and what bounds a run.
  journal: array [Line] of record version: Count; data: Data; end;
  failures: 0..CRASHES; -- that no completed recovery has dealt with
  spent: record
    stores: Count;
    loads: 0..LOADS;
    evictions: 0..EVICTIONS;
    crashes: 0..CRASHES;
    rejoins: 0..REJOINS;
  end;

function bit(n: Node): Set; begin return 1 << n; end;
function has_bit(s: Set; n: Node): boolean; begin return ((s >> n) & 1) = 1; end;
-- rumur takes & and | for logical operators if their left side has a named type.
function both(s: 0..ALL_CNS; t: Set): Set; begin return s & t; end;
function either(s: 0..ALL_CNS; t: Set): Set; begin return s | t; end;
function without(s: Set; t: Set): Set; begin return s ^ both(s, t); end;

function count_bits(s: Set): 0..CNS;
var n: 0..CNS;
begin
  n := 0;
  for c: Cn do n := n + ((s >> c) & 1); end;
  return n;
end;

function line_merge(old: Data; new: Data): Data;
begin
  return (new >= 16 ? new : old) / 16 * 16 + (new % 16 != 0 ? new : old) % 16;
end;

function home_of(l: Line): Mn; begin return l % MNS; end;

-- libreplog/placement.c, with a line's number plus the salt for its hash.

function group_size(members: Set): 0..CNS;
begin
  return REPLICAS < count_bits(members) ? REPLICAS : count_bits(members);
end;

function in_group(members: Set; l: Line; place: Cn): Cn;
var skip: Cn;
begin
  skip := (l + salt + place) % count_bits(members);
  for c: Cn do
    if has_bit(members, c) then
      if skip = 0 then return c; end;
      skip := skip - 1;
    end;
  end;
  error "a placement has no members";
end;

function placement_group(members: Set; l: Line): Set;
var group: Set;
begin
  group := 0;
  for place: Cn do
    if place < REPLICAS then group := either(group, bit(in_group(members, l, place))); end;
  end;
  return group;
end;

function placement_dumper(members: Set; l: Line): Cn;
begin
  return in_group(members, l, salt % group_size(members));
end;

-- The fabric.

function kind_of(m: Msg): Kind; begin return m % 32; end;
function has(m: Msg; flag: 0..EARLY): boolean; begin return m / flag % 2 = 1; end;
function src_of(m: Msg): Node; begin return m / SRC % 8; end;
function dst_of(m: Msg): Node; begin return m / DST % 8; end;
function epoch_of(m: Msg): Epoch; begin return m / EPOCH % 4; end;
function line_of(m: Msg): Line; begin return m / LINE % 2; end;
function seq_of(m: Msg): Count; begin return m / SEQ % 8; end;
function tag_of(m: Msg): 0..7; begin return m / TAG % 8; end;
function stamp_of(m: Msg): Stamp; begin return m / STAMP % 16; end;
function version_of(m: Msg): Count; begin return m / VERSION % 16; end;
function data_of(m: Msg): Data; begin return m / DATA; end;

function view_write(view: View): Msg;
begin
  return EPOCH * view.epoch + STAMP * view.members + TAG * view.placed_epoch +
         VERSION * view.placed_members;
end;

function members_of(m: Msg): Set; begin return m / STAMP % 16; end;
function placed_epoch_of(m: Msg): Epoch; begin return m / TAG % 8; end;
function placed_members_of(m: Msg): Set; begin return m / VERSION % 16; end;

procedure insert(m: Msg);
var s: Slot;
    larger, smaller: Msg;
begin
  assert fabric[SLOTS - 1] = 0 "the instance needs more SLOTS";
  larger := m;
  s := 0;
  while fabric[s] != 0 do
    if fabric[s] < larger then
      smaller := fabric[s];
      fabric[s] := larger;
      larger := smaller;
    end;
    s := s + 1;
  end;
  fabric[s] := larger;
end;

procedure remove(slot: Slot);
var s: Slot;
begin
  s := slot;
  while s < SLOTS - 1 & fabric[s + 1] != 0 do
    fabric[s] := fabric[s + 1];
    s := s + 1;
  end;
  fabric[s] := 0;
end;

-- switch_route: nothing goes to a CN whose link has ended.
procedure send(src: Node; dst: Node; m: Msg);
begin
  if dst >= FIRST_MN | has_bit(live, dst) then insert(m + SRC * src + DST * dst); end;
end;
