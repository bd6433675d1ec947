/* A checkpoint file: a header and checksummed records, of which only a committed prefix counts.
   docs/compatibility.md gives the format. A function with a journal that fails halts the search
   and returns false. */
#pragma once

#include "engine/explicit/run.h"

typedef enum { RECORD_DESCRIPTION, RECORD_LEVEL, RECORD_RESULT } RecordKind;

typedef struct {
  uint64_t kind, words;
  uint64_t offset; /* Of its payload. */
} JournalRecord;

/* The first record: which search the file belongs to. */
typedef struct {
  uint64_t identity[2], words, counters, watched, livelock_flag;
  uint64_t hash_seed, exact, ranks, rank;
} Description;

Description describe_search(const ExploreRequest *request);
/* False if the file is missing, damaged or of another format. */
bool read_description(const char *path, Description *description);

typedef struct {
  Run *run; /* NULL until the file is open. */
  const char *path;
  const char *temporary; /* Where a new file lies until its first commit. */
  int file;
  bool written;
  uint64_t committed;
  uint64_t end;      /* Of the last whole record read or written. */
  uint64_t position; /* Within the record that is being read or written. */
  XXH3_state_t checksum;
} Journal;

/* Opens a file and checks that it belongs to this search. A missing file is no failure. */
bool journal_open(Journal *journal, Run *run, const char *path, bool writable);
/* The record that starts at `offset`, which is below `committed`; and the offset after it. */
bool journal_peek(Journal *journal, uint64_t offset, JournalRecord *record);
uint64_t record_end(const JournalRecord *record);
/* Reads the next record: its head, all of its payload in pieces, and its checksum. */
bool journal_read_head(Journal *journal, JournalRecord *record);
bool journal_read(Journal *journal, uint64_t *words, size_t count);
bool journal_read_checksum(Journal *journal);
bool journal_damaged(const Journal *journal);

/* Starts a file that replaces the one at `path` when it is first committed. */
bool journal_create(Journal *journal, Run *run, const char *path);
bool journal_write_head(Journal *journal, RecordKind kind, uint64_t words);
bool journal_write(Journal *journal, const uint64_t *words, size_t count);
bool journal_write_checksum(Journal *journal);
/* Makes the file count up to `end`, even after a power cut. */
bool journal_commit(Journal *journal);
/* Removes what was written but not committed. */
void journal_close(Journal *journal);
