-- A compute node: cn_daemon.

-- coherence.c

function is_writable(state: LineState): boolean;
begin
  return state = STATE_E | state = STATE_M;
end;

function is_owned(state: LineState): boolean;
begin
  return state = STATE_E | state = STATE_M | state = STATE_EW;
end;

function is_readable(state: LineState): boolean;
begin
  return is_owned(state) | state = STATE_S | state = STATE_SM;
end;

-- The table: in a state, on an event, a message to the home if any, and the next state if it
-- changes. A cell that is not here is an error, as in the code.
procedure coherence_fire(c: Cn; l: Line; event: LineEvent);
var m: Msg;
    state: LineState;
begin
  m := 0;
  state := copies[c][l].state;
  switch state
  case STATE_I:
    switch event
    case EVENT_LOAD:         m := MSG_MEM_RD;                       state := STATE_IS;
    case EVENT_OWN:          m := MSG_MEM_RD + MSG_EXCLUSIVE;       state := STATE_IM;
    else error "no such cell in state I";
    end;
  case STATE_IS:
    switch event
    case EVENT_CMP_S:                                               state := STATE_S;
    case EVENT_CMP_E:                                               state := STATE_E;
    case EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER, EVENT_SNOOP_SHARER:
      cover "snoop_overtakes_grant" true;
    else error "no such cell in state IS";
    end;
  case STATE_IM:
    switch event
    case EVENT_CMP_E:                                               state := STATE_E;
    case EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER:
    else error "no such cell in state IM";
    end;
  case STATE_S:
    switch event
    case EVENT_OWN:          m := MSG_MEM_INV;                      state := STATE_SM;
    case EVENT_EVICT:        m := MSG_MEM_CLN_EVCT;                 state := STATE_XI;
    case EVENT_SNOOP_SHARER: m := MSG_BI_RSP_I;                     state := STATE_I;
    else error "no such cell in state S";
    end;
  case STATE_SM:
    switch event
    case EVENT_CMP_E:                                               state := STATE_E;
    case EVENT_SNOOP_SHARER: m := MSG_BI_RSP_I;                     state := STATE_IM;
      cover "upgrade_loses" true;
    case EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER:
    else error "no such cell in state SM";
    end;
  case STATE_E:
    switch event
    case EVENT_COMMIT:                                              state := STATE_M;
    case EVENT_EVICT:        m := MSG_MEM_CLN_EVCT + MSG_EXCLUSIVE; state := STATE_XI;
    case EVENT_SNOOP_DATA:   m := MSG_BI_RSP_S;                     state := STATE_S;
    case EVENT_SNOOP_OWNER:  m := MSG_BI_RSP_I;                     state := STATE_I;
    else error "no such cell in state E";
    end;
  case STATE_M:
    switch event
    case EVENT_COMMIT:
    case EVENT_EVICT:        m := MSG_MEM_WR;                       state := STATE_XI;
    case EVENT_CLEAN:        m := MSG_MEM_WR + MSG_KEEP + BULK;     state := STATE_EW;
    case EVENT_SNOOP_DATA,
         EVENT_SNOOP_OWNER:  m := MSG_MEM_WR + MSG_KEEP;            state := STATE_EW;
    else error "no such cell in state M";
    end;
  case STATE_EW:
    switch event
    case EVENT_CMP:                                                 state := STATE_E;
    case EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER:
    else error "no such cell in state EW";
    end;
  case STATE_XI:
    switch event
    case EVENT_CMP:                                                 state := STATE_I;
    case EVENT_CMP_SNOOPED:                                         state := STATE_XS;
    case EVENT_SNOOP_DATA, EVENT_SNOOP_OWNER, EVENT_SNOOP_SHARER:
    else error "no such cell in state XI";
    end;
  case STATE_XS:
    switch event
    case EVENT_SNOOP_DATA,
         EVENT_SNOOP_OWNER,
         EVENT_SNOOP_SHARER: m := MSG_BI_RSP_I;                     state := STATE_I;
      cover "snoop_crosses_eviction" true;
    else error "no such cell in state XS";
    end;
  end;

  alias copy: copies[c][l] do
    switch kind_of(m)
    case MSG_MEM_WR: m := m + VERSION * copy.version + DATA * copy.data;
    case MSG_BI_RSP_S, MSG_BI_RSP_I: copy.snoop := NO_EVENT;
    end;
    if m != 0 then send(c, FIRST_MN + home_of(l), m + LINE * l); end;
    copy.state := state;
    if !is_readable(state) then
      copy.version := 0;
      copy.data := 0;
    end;
  end;
end;

-- agent.c

procedure store_buffer_wake(c: Cn);
begin
  if buffers[c].head != buffers[c].tail then buffers[c].due := true; end;
end;

procedure settle(c: Cn; l: Line; just_granted: boolean);
begin
  alias copy: copies[c][l] do
    if is_readable(copy.state) then
      -- The load reads here. A snoop may take the line in this same step, so no invariant sees it.
      assert copy.data = journal[l].data "coherence: a CN reads a stale or invented value";
      copy.readers := false;
    end;
    if is_writable(copy.state) then
      copy.prefetchers := false;
      if !copy.holder & copy.writers & (just_granted | copy.snoop = NO_EVENT) then
        copy.writers := false;
        copy.holder := true;
        store_buffer_wake(c);
      end;
    end;
    if copy.snoop != NO_EVENT & !copy.holder then coherence_fire(c, l, copy.snoop); end;
    if (copy.readers | copy.writers | copy.prefetchers) &
       (copy.state = STATE_I | copy.state = STATE_S) then
      coherence_fire(c, l, copy.writers | copy.prefetchers ? EVENT_OWN : EVENT_LOAD);
    end;
  end;
end;

procedure agent_hold(c: Cn; l: Line; var held: boolean);
begin
  alias copy: copies[c][l] do
    if is_writable(copy.state) & !copy.writers & copy.snoop = NO_EVENT then
      copy.holder := true;
    end;
    held := copy.holder;
    if !held & !copy.writers then
      copy.writers := true;
      settle(c, l, false);
    end;
  end;
end;

procedure agent_prefetch(c: Cn; l: Line);
begin
  if !is_writable(copies[c][l].state) & !copies[c][l].prefetchers then
    copies[c][l].prefetchers := true;
    settle(c, l, false);
  end;
end;

function event_of(m: Msg): LineEvent;
begin
  switch kind_of(m)
  case MSG_CMP_S: return EVENT_CMP_S;
  case MSG_CMP_E: return EVENT_CMP_E;
  case MSG_CMP: return has(m, MSG_SNOOPED) ? EVENT_CMP_SNOOPED : EVENT_CMP;
  case MSG_BI_SNP_DATA: return EVENT_SNOOP_DATA;
  else return has(m, MSG_EXCLUSIVE) ? EVENT_SNOOP_OWNER : EVENT_SNOOP_SHARER;
  end;
end;

procedure agent_receive(c: Cn; l: Line; event: LineEvent; m: Msg);
begin
  alias copy: copies[c][l] do
    if event = EVENT_CMP_S | event = EVENT_CMP_E then
      if has(m, MSG_DATA) then copy.data := data_of(m); end;
      copy.version := version_of(m);
    end;
    if kind_of(m) = MSG_BI_SNP_DATA | kind_of(m) = MSG_BI_SNP_INV then
      assert copy.snoop = NO_EVENT "a CN has two snoops for one line";
      copy.snoop := event;
    else
      coherence_fire(c, l, event);
    end;
    if event = EVENT_CMP then
      if copy.holder then store_buffer_wake(c); end;
      copy.cleaning := false;
    end;
    settle(c, l, event = EVENT_CMP_E);
  end;
end;

-- store_buffer.c, under the proactive protocol without coalescing

procedure replicate(c: Cn; place: Index);
begin
  alias store: buffers[c].stores[place] do
    sender_repl(c, place, store.line, store.data, store.acks_due);
  end;
end;

procedure store_buffer_issue(c: Cn; l: Line; data: Data);
begin
  alias buffer: buffers[c] do
    if buffer.head = buffer.tail then buffer.due := true; end;
    buffer.stores[buffer.tail].line := l;
    buffer.stores[buffer.tail].data := data;
    replicate(c, buffer.tail);
    buffer.tail := buffer.tail + 1;
    if PREFETCH then agent_prefetch(c, l); end;
  end;
end;

procedure commit(c: Cn; l: Line; data: Data);
begin
  alias copy: copies[c][l] do
    copy.data := line_merge(copy.data, data);
    copy.version := copy.version + 1;
    coherence_fire(c, l, EVENT_COMMIT);
    journal[l].data := line_merge(journal[l].data, data);
    journal[l].version := journal[l].version + 1;
    cover "commit_after_recovery" placements[c].epoch > 0;
    cover "commit_after_rejoin" membership.since_epoch[c] > 0;
    sender_val(c, l, copy.version);
  end;
end;

procedure store_buffer_drain(c: Cn);
var held: boolean;
    l: Line;
begin
  alias buffer: buffers[c]; store: buffer.stores[buffer.head] do
    l := store.line;
    buffer.due := false;
    agent_hold(c, l, held);
    if held & is_writable(copies[c][l].state) & store.acks_due = 0 then
      commit(c, l, store.data);
      clear store;
      buffer.head := buffer.head + 1;
      buffer.due := buffer.head != buffer.tail;
      copies[c][l].holder := false;
      settle(c, l, false);
    end;
  end;
end;

procedure receive_ack(c: Cn; m: Msg);
begin
  if epoch_of(m) != placements[c].epoch then return; end;
  alias buffer: buffers[c]; store: buffer.stores[tag_of(m)] do
    assert has_bit(store.acks_due, src_of(m)) "no store waits for a REPL_ACK";
    store.acks_due := without(store.acks_due, bit(src_of(m)));
    if store.acks_due = 0 & tag_of(m) = buffer.head then store_buffer_wake(c); end;
  end;
end;

procedure store_buffer_resend(c: Cn);
begin
  for place: Index do
    if place >= buffers[c].head & place < buffers[c].tail then
      cover "repl_sent_again" true;
      replicate(c, place);
    end;
  end;
end;

-- recovery.c

procedure answer(c: Cn; kind: Kind; next: RecoveryStep);
begin
  send(c, recoveries[c].manager, kind + EPOCH * recoveries[c].epoch);
  recoveries[c].step := next;
end;

procedure interrupt(c: Cn; m: Msg);
begin
  alias recovery: recoveries[c] do
    cover "interrupted_flushing" recovery.step = RECOVERY_FLUSHING;
    cover "interrupted_saving" recovery.step = RECOVERY_SAVING;
    cover "manager_replaced" recovery.step != RECOVERY_NONE & recovery.manager != src_of(m);
    recovery.epoch := epoch_of(m);
    recovery.members := members_of(m);
    recovery.manager := src_of(m);
    recovery.paused := true;
    recovery.step := RECOVERY_FLUSHING;
    unit_pause(c, recovery.epoch, recovery.members);
  end;
end;

procedure clean_unprotected_lines(c: Cn);
begin
  for l: Line do
    if copies[c][l].state = STATE_M &
       both(placement_group(placements[c].members, l), recoveries[c].members) = 0 then
      cover "unprotected_line_cleaned" true;
      coherence_fire(c, l, EVENT_CLEAN);
      copies[c][l].cleaning := true;
    end;
  end;
end;

procedure recovery_receive(c: Cn; m: Msg);
begin
  alias recovery: recoveries[c] do
    if epoch_of(m) < recovery.epoch then return; end;
    assert (kind_of(m) = MSG_INTERRUPT) = (epoch_of(m) > recovery.epoch) &
           (kind_of(m) = MSG_SAVE_LOG -> recovery.step = RECOVERY_FLUSHED) &
           (kind_of(m) = MSG_RECOV_END -> recovery.step = RECOVERY_SAVED)
      "the recovery is not at that step";

    -- A RecovEnd, or an Interrupt that has overtaken one or finds a CN that has just joined.
    if placed_epoch_of(m) > placements[c].epoch then
      cover "recov_end_overtaken" kind_of(m) = MSG_INTERRUPT & recovery.step = RECOVERY_SAVED;
      unit_place(c, placed_epoch_of(m), placed_members_of(m));
    end;

    switch kind_of(m)
    case MSG_INTERRUPT:
      interrupt(c, m);
    case MSG_SAVE_LOG:
      recovery.step := RECOVERY_SAVING;
      unit_save(c);
      clean_unprotected_lines(c);
    case MSG_RECOV_END:
      recovery.paused := false;
      store_buffer_resend(c);
      answer(c, MSG_RECOV_END_RESP, RECOVERY_NONE);
    end;
  end;
end;

procedure recovery_progress(c: Cn);
begin
  alias recovery: recoveries[c] do
    if recovery.step = RECOVERY_FLUSHING & unit_has_all_flushes(c, recovery.members) then
      answer(c, MSG_INTERRUPT_RESP, RECOVERY_FLUSHED);
    elsif recovery.step = RECOVERY_SAVING & units[c].saving & units[c].unreleased = 0 &
          forall l: Line do !copies[c][l].cleaning end then
      answer(c, MSG_SAVE_LOG_RESP, RECOVERY_SAVED);
    end;
  end;
end;

-- manager.c. A round goes by the kind of its request.

procedure start_round(c: Cn; round: Kind);
begin
  alias manager: managers[c] do
    if round = MSG_RECOV_END then
      check_all_is_saved();
      manager.view.placed_epoch := manager.view.epoch;
      manager.view.placed_members := manager.view.members;
    end;
    manager.round := round;
    manager.unanswered := round = MSG_INIT_RECOV ? ALL_MNS : manager.view.members;
    for n: Cn do
      if has_bit(manager.unanswered, n) then
        send(c, round = MSG_INIT_RECOV ? FIRST_MN + n : n, round + view_write(manager.view));
      end;
    end;
  end;
end;

procedure note_placement(var view: View; epoch: Epoch; members: Set);
begin
  if epoch > view.placed_epoch then
    view.placed_epoch := epoch;
    view.placed_members := members;
  end;
end;

procedure manager_start(c: Cn; m: Msg);
begin
  alias view: managers[c].view do
    if epoch_of(m) <= view.epoch then return; end;
    view.epoch := epoch_of(m);
    view.members := members_of(m);
    if view.placed_epoch = 0 then view.placed_members := ALL_CNS; end;
    note_placement(view, placed_epoch_of(m), placed_members_of(m));
    note_placement(view, placements[c].epoch, placements[c].members);
    start_round(c, MSG_INTERRUPT);
  end;
end;

procedure manager_take_answer(c: Cn; m: Msg);
var node: Node;
begin
  alias manager: managers[c] do
    if epoch_of(m) < manager.view.epoch then return; end;
    node := src_of(m) >= FIRST_MN ? src_of(m) - FIRST_MN : src_of(m);
    assert kind_of(m) - MSG_INTERRUPT_RESP + MSG_INTERRUPT = manager.round &
           has_bit(manager.unanswered, node) "the manager did not ask for an answer";
    manager.unanswered := without(manager.unanswered, bit(node));
    if manager.unanswered = 0 then
      if manager.round = MSG_RECOV_END then
        membership_take_done(manager.view.epoch); -- MSIDone: the switch acts as it takes the frame
      else
        start_round(c, manager.round + 1);
      end;
    end;
  end;
end;

-- cn.c

procedure cn_receive(c: Cn; m: Msg);
begin
  switch kind_of(m)
  case MSG_CMP, MSG_CMP_S, MSG_CMP_E, MSG_BI_SNP_DATA, MSG_BI_SNP_INV:
    agent_receive(c, line_of(m), event_of(m), m);
  case MSG_REPL_ACK:
    receive_ack(c, m);
  case MSG_MSI:
    manager_start(c, m);
  case MSG_INTERRUPT_RESP, MSG_INIT_RECOV_RESP, MSG_SAVE_LOG_RESP, MSG_RECOV_END_RESP:
    manager_take_answer(c, m);
  case MSG_INTERRUPT, MSG_SAVE_LOG, MSG_RECOV_END:
    recovery_receive(c, m);
  else
    unit_receive(c, m);
  end;
  if recoveries[c].paused then recovery_progress(c); end;
end;
