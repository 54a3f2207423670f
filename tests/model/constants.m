-- What an instance may set. instances.txt gives the values that differ from these.

const
  -- The classes of message, for RACING.
  COHERENCE: 1; -- requests, grants, writes, snoops and their answers
  REPLS: 2;     -- REPL, REPL_ACK
  VALS: 4;      -- VAL
  MARKS: 8;     -- DumpMark, LogFlush
  DUMPS: 16;    -- LogDump, DumpDone, DumpRelease
  ROUNDS: 32;   -- MSI, Interrupt, InitRecov, SaveLog, RecovEnd
  FETCHES: 64;  -- FetchLatestVers and its answer
  ANSWERS: 128; -- what the Configuration Manager waits for
  EVERYTHING: 255;

  -- These take any time and arrive in any order. The rest arrive as soon as they are sent.
  RACING: EVERYTHING;

  -- The machine.
  CNS: 3;
  MNS: 1;
  REPLICAS: 2;
  LINES: 1;
  WORDS: 1;       -- in a line; a store writes one
  LOG_ENTRIES: 0; -- the size of a unit's log, at least CNS; 0 for no limit
  PREFETCH: true;
  SALTS: 1;       -- how many different hashes are tried for placement

  -- What may happen, in the whole cluster.
  WORKERS: CNS;   -- the CNs that load and store; the others only hold logs
  STORES: 2;
  LOADS: 0;       -- that miss
  EVICTIONS: 0;
  PERIODS: 0;     -- that the timer ends, in each placement
  CRASHES: 1;
  REJOINS: 0;

  BY_POSITION: false; -- recover by the paper's rule: the latest entry in the log wins
  SLOTS: 16;          -- messages on the fabric at once; one more is an error, never a lost path
