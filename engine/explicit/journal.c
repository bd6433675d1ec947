#include "engine/explicit/journal.h"

#include "base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FORMAT_VERSION = 1, WORD = sizeof(uint64_t) };
static const char magic[WORD] = {'P', 'C', 'H', 'K', 'P', 'N', 'T', '\n'};

typedef struct {
  uint64_t length, complement;
} Commit;

typedef struct {
  char magic[WORD];
  uint64_t version;
  Commit commit;
} Header;

/* How every file begins. */
typedef struct {
  Header header;
  struct {
    uint64_t kind, words;
    Description description;
  } record;
  uint64_t checksum;
} Opening;

Description describe_search(const ExploreRequest *request) {
  const char *name = request->identity ? request->identity : "";
  const XXH128_hash_t identity = XXH3_128bits(name, strlen(name));
  return (Description){.identity = {identity.low64, identity.high64},
                       .words = request->explorer->words,
                       .counters = request->explorer->counters,
                       .watched = request->watched,
                       .livelock_flag = request->livelock_flag,
                       .hash_seed = request->hash_seed,
                       .exact = request->exact,
                       .ranks = request->transport ? request->transport->ranks : 1,
                       .rank = request->transport ? request->transport->rank : 0};
}

bool read_description(const char *path, Description *description) {
  const int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return false;
  Opening opening;
  const bool whole = read_at(file, &opening, sizeof opening, 0);
  close(file);
  if (!whole || memcmp(opening.header.magic, magic, sizeof magic) != 0 ||
      opening.header.version != FORMAT_VERSION ||
      opening.checksum != XXH3_64bits(&opening.record, sizeof opening.record))
    return false;
  *description = opening.record.description;
  return true;
}

static bool failed(Run *run, const char *action, const char *path) {
  return halt_raise(&run->halt, SEARCH_FAILED, "cannot %s the checkpoint %s: %s", action, path,
                    strerror(errno));
}

static bool refuse(const Journal *journal, const char *reason) {
  return halt_raise(&journal->run->halt, SEARCH_FAILED, "cannot resume from %s: %s", journal->path,
                    reason);
}

bool journal_damaged(const Journal *journal) { return refuse(journal, "the file is damaged"); }

static bool read_bytes(const Journal *journal, void *bytes, size_t size, uint64_t offset) {
  if (read_at(journal->file, bytes, size, offset)) return true;
  return errno == ENODATA ? refuse(journal, "the file is cut short")
                          : failed(journal->run, "read", journal->path);
}

uint64_t record_end(const JournalRecord *record) {
  return record->offset + (record->words + 1) * WORD;
}

bool journal_peek(Journal *journal, uint64_t offset, JournalRecord *record) {
  uint64_t head[2];
  if (!read_bytes(journal, head, sizeof head, offset)) return false;
  *record = (JournalRecord){.kind = head[0], .words = head[1], .offset = offset + sizeof head};
  return (record->words < journal->committed / WORD && record_end(record) <= journal->committed) ||
         journal_damaged(journal);
}

bool journal_read_head(Journal *journal, JournalRecord *record) {
  if (!journal_peek(journal, journal->end, record)) return false;
  XXH3_64bits_reset(&journal->checksum);
  XXH3_64bits_update(&journal->checksum, (uint64_t[]){record->kind, record->words}, 2 * WORD);
  journal->position = record->offset;
  return true;
}

bool journal_read(Journal *journal, uint64_t *words, size_t count) {
  if (!read_bytes(journal, words, count * WORD, journal->position)) return false;
  XXH3_64bits_update(&journal->checksum, words, count * WORD);
  journal->position += count * WORD;
  return true;
}

bool journal_read_checksum(Journal *journal) {
  uint64_t stored;
  if (!read_bytes(journal, &stored, WORD, journal->position)) return false;
  journal->end = journal->position + WORD;
  return stored == XXH3_64bits_digest(&journal->checksum) || journal_damaged(journal);
}

static bool check_description(Journal *journal) {
  JournalRecord record;
  Description theirs;
  const Description ours = describe_search(journal->run->request);
  if (!journal_read_head(journal, &record)) return false;
  if (record.kind != RECORD_DESCRIPTION || record.words != sizeof theirs / WORD)
    return journal_damaged(journal);
  if (!journal_read(journal, (uint64_t *)&theirs, record.words) || !journal_read_checksum(journal))
    return false;
  if (theirs.hash_seed != ours.hash_seed)
    return refuse(journal, format("it was made with hash seed %" PRIu64 ", not %" PRIu64,
                                  theirs.hash_seed, ours.hash_seed));
  if (theirs.exact != ours.exact)
    return refuse(journal, theirs.exact
                               ? "it was made by an exact search, and this one is not"
                               : "it was made with hash compaction, and this search is exact");
  if (theirs.ranks != ours.ranks)
    return refuse(journal, format("it was made with a rank count of %" PRIu64 ", not %" PRIu64,
                                  theirs.ranks, ours.ranks));
  if (memcmp(&theirs, &ours, offsetof(Description, hash_seed)) != 0)
    return refuse(journal, "it was made for another model, size or set of properties");
  return theirs.rank == ours.rank || refuse(journal, "it belongs to another rank");
}

bool journal_open(Journal *journal, Run *run, const char *path, bool writable) {
  const int file = open(path, (writable ? O_RDWR : O_RDONLY) | O_NONBLOCK | O_CLOEXEC);
  if (file < 0) return errno == ENOENT || failed(run, "open", path);
  *journal = (Journal){.run = run, .path = path, .file = file, .end = sizeof(Header)};
  Header header;
  if (!read_bytes(journal, &header, sizeof header, 0)) return false;
  if (memcmp(header.magic, magic, sizeof magic) != 0)
    return refuse(journal, "it is not a checkpoint");
  if (header.version != FORMAT_VERSION)
    return refuse(journal,
                  format("it has format version %" PRIu64 ", and this release reads version %d",
                         header.version, FORMAT_VERSION));
  if (header.commit.length != ~header.commit.complement) return journal_damaged(journal);
  journal->committed = header.commit.length;
  char last;
  return read_bytes(journal, &last, 1, journal->committed - 1) && check_description(journal);
}

static bool write_bytes(Journal *journal, const void *bytes, size_t size, uint64_t offset) {
  return write_at(journal->file, bytes, size, offset) ||
         failed(journal->run, "write", journal->path);
}

bool journal_write(Journal *journal, const uint64_t *words, size_t count) {
  if (count) XXH3_64bits_update(&journal->checksum, words, count * WORD);
  journal->position += count * WORD;
  return write_bytes(journal, words, count * WORD, journal->position - count * WORD);
}

bool journal_write_head(Journal *journal, RecordKind kind, uint64_t words) {
  journal->written = true;
  journal->position = journal->end;
  XXH3_64bits_reset(&journal->checksum);
  return journal_write(journal, (uint64_t[]){kind, words}, 2);
}

bool journal_write_checksum(Journal *journal) {
  if (!journal_write(journal, (uint64_t[]){XXH3_64bits_digest(&journal->checksum)}, 1))
    return false;
  /* Only a hint: it starts the disk now, so that the commit on an interrupt is quick. */
  if (journal->position - journal->end > MEBIBYTE)
    sync_file_range(journal->file, (off_t)journal->end, 0, SYNC_FILE_RANGE_WRITE);
  journal->end = journal->position;
  return true;
}

bool journal_create(Journal *journal, Run *run, const char *path) {
  const char *temporary = format("%s.new", path);
  const int file = open(temporary, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) return failed(run, "create", path);
  *journal = (Journal){
      .run = run, .path = path, .temporary = temporary, .file = file, .end = sizeof(Header)};
  Header header = {.version = FORMAT_VERSION};
  memcpy(header.magic, magic, sizeof magic);
  uint64_t description[sizeof(Description) / WORD];
  const Description ours = describe_search(run->request);
  memcpy(description, &ours, sizeof ours);
  return write_bytes(journal, &header, sizeof header, 0) &&
         journal_write_head(journal, RECORD_DESCRIPTION, COUNT_OF(description)) &&
         journal_write(journal, description, COUNT_OF(description)) &&
         journal_write_checksum(journal);
}

static bool sync_data(Journal *journal) {
  return fdatasync(journal->file) == 0 || failed(journal->run, "write", journal->path);
}

static bool publish(Journal *journal) {
  if (rename(journal->temporary, journal->path) != 0)
    return failed(journal->run, "replace", journal->path);
  journal->temporary = NULL;
  /* Not every file system can sync a folder; a power cut then leaves the older checkpoint. */
  const int folder = open(directory_name(journal->path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder >= 0) {
    fsync(folder);
    close(folder);
  }
  return true;
}

bool journal_commit(Journal *journal) {
  if (journal->committed == journal->end) return true;
  /* The records reach the disk before the one small write that makes them count. */
  const Commit commit = {journal->end, ~journal->end};
  if ((!journal->temporary && !sync_data(journal)) ||
      !write_bytes(journal, &commit, sizeof commit, offsetof(Header, commit)))
    return false;
  journal->committed = journal->end;
  return sync_data(journal) && (!journal->temporary || publish(journal));
}

void journal_close(Journal *journal) {
  if (!journal->run) return;
  if (journal->temporary)
    unlink(journal->temporary);
  else if (journal->written && ftruncate(journal->file, (off_t)journal->committed) != 0)
    failed(journal->run, "trim", journal->path);
  close(journal->file);
  journal->run = NULL;
}
