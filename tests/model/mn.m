-- A memory node: mn_daemon.

-- directory.c

procedure grant(l: Line; c: Cn);
var data: Msg;
begin
  alias info: infos[l] do
    data := has_bit(info.holders, c) ? 0 : MSG_DATA + DATA * info.data;
    info.holders := either(info.holders, bit(c));
    info.owned := info.holders = bit(c);
    send(FIRST_MN + home_of(l), c,
         (info.owned ? MSG_CMP_E : MSG_CMP_S) + LINE * l + VERSION * info.version + data);
  end;
end;

-- For the line's first request. Snoops those who are in its way, if any are.
procedure try_grant(l: Line);
var others: Set;
begin
  alias info: infos[l]; request: requests[l][0] do
    others := without(info.holders, bit(request.cn));
    if others = 0 | (!info.owned & !request.exclusive) then
      grant(l, request.cn);
      return;
    end;
    info.snooped := others;
    for c: Cn do
      if has_bit(others, c) then
        send(FIRST_MN + home_of(l), c, (request.exclusive ? MSG_BI_SNP_INV : MSG_BI_SNP_DATA) +
                                       LINE * l + (info.owned ? MSG_EXCLUSIVE : 0));
      end;
    end;
  end;
end;

procedure serve(l: Line);
begin
  alias info: infos[l] do
    while info.queued > 0 & info.snooped = 0 do
      cover "orphaned_request" requests[l][0].orphaned;
      if !requests[l][0].orphaned then try_grant(l); end;
      if info.snooped = 0 then
        info.queued := info.queued - 1;
        for i: 0..CNS + REJOINS - 1 do
          if i < info.queued then requests[l][i] := requests[l][i + 1]; end;
        end;
        clear requests[l][info.queued];
      end;
    end;
  end;
end;

procedure receive_write(m: Msg);
var as_owner, keep, crossed: boolean;
begin
  alias info: infos[line_of(m)] do
    as_owner := kind_of(m) = MSG_MEM_WR | has(m, MSG_EXCLUSIVE);
    keep := kind_of(m) = MSG_MEM_WR & has(m, MSG_KEEP);
    assert has_bit(info.holders, src_of(m)) & (as_owner -> info.owned)
      "the sender of a write does not hold the line like that";
    if kind_of(m) = MSG_MEM_WR then
      info.version := version_of(m);
      info.data := data_of(m);
    end;
    cover "eviction_overtakes_answer" has_bit(info.snooped, src_of(m)) & as_owner != info.owned;
    crossed := has_bit(info.snooped, src_of(m)) & as_owner = info.owned;
    send(dst_of(m), src_of(m), MSG_CMP + LINE * line_of(m) + (!keep & crossed ? MSG_SNOOPED : 0));
    if !keep then
      info.holders := without(info.holders, bit(src_of(m)));
      info.owned := false;
    end;
  end;
end;

procedure directory_receive(mn: Mn; m: Msg);
begin
  assert has_bit(mns[mn].members, src_of(m)) "the sender is not a member";
  alias info: infos[line_of(m)] do
    switch kind_of(m)
    case MSG_MEM_RD, MSG_MEM_INV:
      requests[line_of(m)][info.queued].cn := src_of(m);
      requests[line_of(m)][info.queued].exclusive :=
        kind_of(m) = MSG_MEM_INV | has(m, MSG_EXCLUSIVE);
      info.queued := info.queued + 1;
    case MSG_BI_RSP_S, MSG_BI_RSP_I:
      assert has_bit(info.snooped, src_of(m)) "no snoop is out";
      info.snooped := without(info.snooped, bit(src_of(m)));
      info.owned := false;
      if kind_of(m) = MSG_BI_RSP_I then info.holders := without(info.holders, bit(src_of(m))); end;
    else
      receive_write(m);
      return;
    end;
  end;
  serve(line_of(m));
end;

procedure directory_set_members(mn: Mn);
begin
  for l: Line do
    alias info: infos[l]; members: mns[mn].members do
      if home_of(l) = mn then
        for i: 0..CNS + REJOINS - 1 do
          if i < info.queued & !has_bit(members, requests[l][i].cn) then
            requests[l][i].orphaned := true;
          end;
        end;
        if without(info.snooped, members) != 0 & without(info.holders, members) = 0 then
          cover "parked_request_served" !requests[l][0].orphaned;
          info.snooped := both(info.snooped, members);
          serve(l);
        end;
      end;
    end;
  end;
end;

-- saved_log.c

procedure fold(var commits: Commits);
begin
  for i: Index do
    alias entry: commits[i]; info: infos[entry.line] do
      if entry.version = info.version + 1 then
        info.data := line_merge(info.data, entry.data);
        info.version := entry.version;
      end;
    end;
  end;
  clear commits;
end;

-- The shares are kept as one row, in the order in which the code folds them.
procedure release_period(mn: Mn);
var kept: Count;
begin
  alias saved: mns[mn] do
    cover "period_folded" released[mn][0].version != 0;
    fold(released[mn]);
    kept := 0;
    for c: Cn do
      if has_bit(saved.members, c) then
        for i: Index do
          if i < arriving[mn][c].expected then
            released[mn][kept] := arriving[mn][c].chunks[i];
            kept := kept + 1;
          end;
        end;
        clear arriving[mn][c];
        send(FIRST_MN + mn, c, MSG_DUMP_RELEASE + EPOCH * saved.epoch);
      end;
    end;
    arrived[mn] := 0;
  end;
end;

procedure saved_log_receive(mn: Mn; m: Msg);
begin
  alias saved: mns[mn]; dump: arriving[mn][src_of(m)] do
    if epoch_of(m) != saved.epoch then return; end;
    assert has_bit(without(saved.members, arrived[mn]), src_of(m)) "a piece fits no dump";
    if kind_of(m) = MSG_LOG_DUMP then
      assert dump.chunks[seq_of(m)].version = 0 "a piece of a dump comes twice";
      dump.chunks[seq_of(m)].line := line_of(m);
      dump.chunks[seq_of(m)].version := version_of(m);
      dump.chunks[seq_of(m)].data := data_of(m);
      dump.complete := dump.complete + 1;
    else
      dump.closed := true;
      dump.expected := seq_of(m);
    end;
    if !dump.closed | dump.complete != dump.expected then return; end;
    if has(m, MSG_WHOLE_LOG) then
      fold(dump.chunks);
      clear dump;
      send(dst_of(m), src_of(m), MSG_DUMP_RELEASE + MSG_WHOLE_LOG + EPOCH * saved.epoch);
    else
      arrived[mn] := either(arrived[mn], bit(src_of(m)));
      if arrived[mn] = saved.members then release_period(mn); end;
    end;
  end;
end;

procedure saved_log_restart(mn: Mn);
begin
  alias first: released[mn][0]; l: first.line do
    cover "rebuilt_from_saved_log" lost_lines[l].lost & first.version > infos[l].version;
  end;
  fold(released[mn]);
  clear arriving[mn];
  arrived[mn] := 0;
end;

-- rebuild.c

procedure scan_directory(mn: Mn);
begin
  for l: Line do
    if home_of(l) = mn then
      cover "rebuild_starts_over" lost_lines[l].lost;
      clear lost_lines[l];
      if without(infos[l].holders, mns[mn].members) != 0 then
        cover "dead_sharer" !infos[l].owned;
        lost_lines[l].lost := infos[l].owned;
        if !infos[l].owned then
          infos[l].holders := both(infos[l].holders, mns[mn].members);
        end;
      end;
    end;
  end;
end;

procedure ask_replicas(mn: Mn);
begin
  for l: Line do
    alias lost: lost_lines[l]; view: mns[mn] do
      if home_of(l) = mn & lost.lost then
        lost.version := infos[l].version;
        lost.unanswered := both(placement_group(view.placed_members, l), view.members);
        for c: Cn do
          if has_bit(lost.unanswered, c) then
            send(FIRST_MN + mn, c,
                 MSG_FETCH_LATEST_VERS + EPOCH * view.epoch + LINE * l + VERSION * lost.version);
          end;
        end;
      end;
    end;
  end;
end;

procedure restore(mn: Mn; l: Line);
begin
  alias lost: lost_lines[l]; info: infos[l] do
    if lost.version > info.version then
      cover "rebuilt_from_replica" true;
      cover "commits_merged" lost.version > info.version + 1;
      info.data := line_merge(info.data, lost.data);
      info.version := lost.version;
    end;
    if !lost.vouched then excuse_unvouched(l, mns[mn].placed_members); end;
    info.holders := 0;
    info.owned := false;
    clear lost;
  end;
end;

procedure finish_if_answered(mn: Mn);
begin
  if exists l: Line do home_of(l) = mn & lost_lines[l].unanswered != 0 end then return; end;
  for l: Line do
    if home_of(l) = mn & lost_lines[l].lost then restore(mn, l); end;
  end;
  check_checkpoint(mn);
  directory_set_members(mn);
  send(FIRST_MN + mn, mns[mn].manager, MSG_INIT_RECOV_RESP + EPOCH * mns[mn].epoch);
end;

procedure take_answer(mn: Mn; m: Msg);
begin
  alias lost: lost_lines[line_of(m)] do
    assert has_bit(lost.unanswered, src_of(m)) "a line was not asked for";
    lost.unanswered := without(lost.unanswered, bit(src_of(m)));
    if (BY_POSITION | version_of(m) = infos[line_of(m)].version + seq_of(m)) &
       version_of(m) >= lost.version then
      lost.vouched := true;
      lost.version := version_of(m);
      lost.data := data_of(m);
    end;
  end;
  finish_if_answered(mn);
end;

-- mn.c

procedure mn_receive(mn: Mn; m: Msg);
begin
  switch kind_of(m)
  case MSG_LOG_DUMP, MSG_DUMP_DONE:
    saved_log_receive(mn, m);
  case MSG_INIT_RECOV:
    if epoch_of(m) > mns[mn].epoch then
      mns[mn].epoch := epoch_of(m);
      mns[mn].members := members_of(m);
      mns[mn].placed_members := placed_members_of(m);
      mns[mn].manager := src_of(m);
      scan_directory(mn);
      saved_log_restart(mn);
      directory_set_members(mn);
      ask_replicas(mn);
      finish_if_answered(mn);
    end;
  case MSG_FETCH_LATEST_VERS_RESP:
    if epoch_of(m) = mns[mn].epoch then take_answer(mn, m); end;
  else
    directory_receive(mn, m);
  end;
end;
