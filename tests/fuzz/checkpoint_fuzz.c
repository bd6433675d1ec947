/* libFuzzer target: any bytes are refused as a checkpoint, or a search goes on from them to its end
   and follows the path that it finds. The checksums are put right first, so that the fuzzer gets
   past them, unless the file ends in part of a word. */
#include "base/files.h"
#include "engine/explicit/native.h"
#include "tests/fuzz/survive.h"
#include "verify/job.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

/* Positions in words. The hash seed says which subject a file is for. */
enum { COMMITTED = 2, COMPLEMENT = 3, FIRST_RECORD = 4, HASH_SEED = 12, HEAD_WORDS = 2 };
enum { STATES_OF_UNFINISHED = 8, MOST_STATES = 20000, LARGEST_SEED = 1 << 16 };

static struct {
  const char *path, *property;
  SearchModel model;
  Native native;
} subjects[] = {{.path = "tests/protocols/gossip.c", .property = "deadlock"},
                {.path = "tests/protocols/stalled-reply.c", .property = "deadlock"},
                {.path = "tests/protocols/stalled-reply.c", .property = "livelock"},
                {.path = "tests/protocols/refusing.c", .property = "livelock"}};

static const char *folder;
static int chosen;

static void write_seed(int subject, uint64_t state_limit) {
  const char *error = NULL, *const corpus = getenv("FUZZ_CORPUS");
  const char *const saved = format("%s/seed-%d-%d", folder, subject, (int)state_limit);
  const ExploreRequest request =
      native_request(&subjects[subject].native, (ExploreRequest){.hash_seed = (uint64_t)subject,
                                                                 .state_limit = state_limit,
                                                                 .checkpoint_path = saved});
  explore_states(&request);
  size_t size = 0;
  const char *const bytes =
      read_file(format("%s/rank-0.checkpoint", saved), LARGEST_SEED, &size, &error);
  if (!bytes ||
      (corpus && !write_file(format("%s/%s", corpus, base_name(saved)), bytes, size, &error)))
    fatal("%s", error);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): libFuzzer fixes the type. */
int LLVMFuzzerInitialize(int *count, char ***arguments) {
  (void)count, (void)arguments;
  const char *error = NULL;
  folder = make_temporary_directory(&error);
  if (!folder) fatal("%s", error);
  EACH (i, COUNT_OF(subjects)) {
    const Protocol *const protocol = load_protocol(subjects[i].path);
    Job *const job = NEW(Job);
    *job = new_job(protocol, make_size(protocol, 2, 1, 1, NULL));
    job->properties = (Strings){0};
    PUSH(job->properties, subjects[i].property);
    const Model *const plain = job_model(job, job_plans(job).items, false);
    subjects[i].model = (SearchModel){.plain = plain};
    subjects[i].native = build_native(plain, job->reductions, TIER_BYTECODE);
    /* So that the model is prepared in memory that outlives each input. */
    run_search(&(Search){.model = fixed_model,
                         .context = &subjects[i].model,
                         .reductions = job->reductions},
               &(SearchSettings){.jobs = 1, .tier = TIER_BYTECODE});
    write_seed(i, 0);
    write_seed(i, STATES_OF_UNFINISHED);
  }
  return 0;
}

static void mend_checksums(uint64_t *words, size_t count) {
  if (count <= FIRST_RECORD) return;
  words[COMPLEMENT] = ~words[COMMITTED];
  for (size_t at = FIRST_RECORD;
       at + HEAD_WORDS < count && words[at + 1] < count - at - HEAD_WORDS;) {
    const size_t length = HEAD_WORDS + words[at + 1];
    words[at + length] = XXH3_64bits(words + at, length * sizeof *words);
    at += length + 1;
  }
}

static void resume(const char *path) {
  const char *const name = format("%s/rank-0.checkpoint", folder);
  unlink(name);
  if (symlink(path, name) != 0) abort();
  run_search(&(Search){.model = fixed_model,
                       .context = &subjects[chosen].model,
                       .state_limit = MOST_STATES},
             &(SearchSettings){.jobs = 1, .hash_seed = (uint64_t)chosen, .resume_path = folder});
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size) {
  const size_t count = size / sizeof(uint64_t);
  uint64_t *const words = heap_zeroed(count + 1, sizeof *words);
  if (size) memcpy(words, bytes, size);
  if (size % sizeof *words == 0) mend_checksums(words, count);
  chosen = count > HASH_SEED ? (int)(words[HASH_SEED] % COUNT_OF(subjects)) : 0;
  survive_reading((const uint8_t *)words, size, resume);
  free(words);
  return 0;
}
