/* The first search of a run has the folder search-1, so that another model is refused. A later name
   depends on the searches before it and what they found, since that decides which comes next.

   When a model changes, so do the names after it. A search therefore looks in its own folder first,
   and then takes any checkpoint with its description. Here the second model was corrected:

       search-1                     resumed
       search-2-5d1c09aa            outdated, and left alone
       search-2-5d1c09aa-0b7e41c2   the new second search
       search-3-91f2e803            resumed, though the third would now have another name

   Each rank chooses for itself. That is safe, since a description fixes the contents of every
   level, and the ranks go on from the last level that all of them have. */
#include "engine/explicit/saved_search.h"

#include "base/files.h"
#include "engine/explicit/checkpoint.h"
#include "engine/explicit/mpi.h"

#include <dirent.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { LARGEST_ORIGIN = 1 << 20 };

typedef struct {
  const Native *native;
  const ExploreRequest *request;
  const Lineage *lineage;
  Description description;
  int number;       /* Among the searches of the run, from 1. */
  const char *name; /* Of its own folder. */
} Seeker;

typedef struct {
  const char *name;
  bool readable;
  Description description;
} Folder;

typedef LIST(Folder) Folders;

typedef struct {
  const char *name;
  const char *outdated; /* Why an earlier checkpoint of the search is not used, or NULL. */
  bool refused;         /* Opening it will say why. */
} Chosen;

/* Named after the model, so that it never describes the checkpoint of another. */
static const char *origin_path(const char *folder, const Description *description) {
  return format("%s/origin-%016" PRIx64 ".json", folder, description->identity[0]);
}

/* Those that have a file of this rank. */
static Folders list_folders(const char *parent, uint32_t rank) {
  Folders folders = {0};
  struct dirent **entries = NULL;
  const int count = scandir(parent, &entries, NULL, alphasort);
  EACH (i, count) {
    Folder folder = {.name = format("%s", entries[i]->d_name)};
    free(entries[i]);
    const char *const path = checkpoint_file(format("%s/%s", parent, folder.name), rank);
    if (!starts_with(folder.name, "search-") || access(path, F_OK) != 0) continue;
    folder.readable = read_description(path, &folder.description);
    PUSH(folders, folder);
  }
  free(entries);
  return folders;
}

static bool belongs(const Seeker *seeker, const Folder *folder) {
  return folder->readable &&
         memcmp(&folder->description, &seeker->description, sizeof(Description)) == 0;
}

static bool has_number(const Folder *folder, int number) {
  return starts_with(format("%s-", folder->name), format("search-%d-", number));
}

static const char *why_outdated(const Seeker *seeker, const Folder *folder) {
  const Description *const theirs = &folder->description, *const ours = &seeker->description;
  if (!seeker->lineage || !folder->readable || theirs->hash_seed != ours->hash_seed ||
      theirs->exact != ours->exact || theirs->ranks != ours->ranks || theirs->rank != ours->rank)
    return NULL;
  const char *error = NULL;
  size_t size = 0;
  const char *const path =
      origin_path(format("%s/%s", seeker->request->resume_path, folder->name), theirs);
  const char *const text =
      is_regular_file(path) ? read_own_file(path, LARGEST_ORIGIN, &size, &error) : NULL;
  json_t *const origin = text ? json_loadb(text, size, 0, NULL) : NULL;
  const char *const reason =
      seeker->lineage->why_outdated(seeker->lineage, seeker->native->plain, origin);
  json_decref(origin);
  return reason;
}

/* Which searches with a state limit or with counters there are differs from release to release, so
   one of them may find another search in its place, or be found there. */
static bool has_fixed_place(const Seeker *seeker, const Folder *own) {
  return seeker->number == 1 ||
         (seeker->lineage && !seeker->request->state_limit && !own->description.counters);
}

static Chosen choose_folder(const Seeker *seeker) {
  const Folders folders =
      list_folders(seeker->request->resume_path, (uint32_t)seeker->description.rank);
  Chosen choice = {.name = seeker->name};
  EACH (i, folders.count) {
    const Folder *const own = &folders.items[i];
    if (!equal(own->name, seeker->name)) continue;
    if (belongs(seeker, own)) return choice;
    choice.outdated = why_outdated(seeker, own);
    if (!choice.outdated && has_fixed_place(seeker, own))
      return (Chosen){.name = own->name, .refused = true};
    choice.name =
        format("%s-%08" PRIx32, own->name, (uint32_t)search_hash(seeker->native, seeker->request));
  }
  EACH (i, folders.count)
    if (belongs(seeker, &folders.items[i])) return (Chosen){.name = folders.items[i].name};
  EACH (i, folders.count) {
    const Folder *const folder = &folders.items[i];
    if (!has_number(folder, seeker->number)) continue;
    if (!folder->readable) return (Chosen){.name = folder->name, .refused = true};
    if (!choice.outdated) choice.outdated = why_outdated(seeker, folder);
  }
  return choice;
}

/* A folder that cannot be written is reported by the search, on all ranks. */
static void keep_origin(const Seeker *seeker, const char *folder) {
  const char *error = NULL;
  const char *const origin = seeker->lineage->origin;
  const char *const path = origin_path(folder, &seeker->description);
  if (make_directories(folder, &error) && !write_file(path, origin, strlen(origin), &error))
    fprintf(stderr, "protocheck: %s\n", error);
}

ExploreResult saved_search(const Native *native, ExploreRequest request, const Lineage *lineage,
                           const char **searched_again) {
  static int number;
  static uint64_t history;
  const char *const saved = request.checkpoint_path, *const resumed = request.resume_path;
  request.identity = format("%016" PRIx64, model_hash(native->layout, native->fingerprint));
  number++;
  const Seeker seeker = {
      .native = native,
      .request = &request,
      .lineage = lineage,
      .description = describe_search(&request),
      .number = number,
      .name = number == 1 ? "search-1" : format("search-%d-%08" PRIx32, number, (uint32_t)history)};
  const Chosen choice = resumed ? choose_folder(&seeker) : (Chosen){.name = seeker.name};
  request.checkpoint_path =
      format("%s/%s", saved, resumed && same_file(saved, resumed) ? choice.name : seeker.name);
  if (resumed) request.resume_path = format("%s/%s", resumed, choice.name);
  if (lineage && !choice.refused) keep_origin(&seeker, request.checkpoint_path);
  if (choice.outdated) *searched_again = choice.outdated;
  if (choice.outdated && is_first_rank())
    fprintf(stderr, "protocheck: search %d of %s is made again, since %s\n", number,
            printable(resumed), choice.outdated);
  const ExploreResult result = explore_states(&request);
  const uint64_t words[] = {history, search_hash(native, &request), result.flags};
  history = XXH3_64bits(words, sizeof words);
  if (request.progress) request.progress(request.context, NULL);
  if (number == 1 && result.resumption == RESUME_AFRESH && result.states && !choice.outdated &&
      is_first_rank())
    fprintf(stderr, "protocheck: %s had no checkpoint yet, so the search started afresh\n",
            printable(resumed));
  return result;
}
