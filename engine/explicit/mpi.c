#include "engine/explicit/mpi.h"

#include "base/bundled.h"
#include "base/compile.h"
#include "base/process.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Each rank adds its part to these words. One that has left has no search, and sets no bit of it.
 */
enum { CALL_UNREADY, CALL_SEARCH, CALL_COMPLEMENT, CALL_WORDS };

static const Transport *joined;
static pid_t member; /* The process that has joined and not yet left, as its forks have not. */

/* The transport's source, with its header in place of the line that includes it. */
static const char *transport_source(void) {
  const char *const body = bundled_file("engine/explicit/runtime/mpi_transport.c")->bytes;
  return format("%s%s",
                strstr(bundled_file("engine/explicit/runtime/transport.h")->bytes, "#include"),
                strstr(body, "#include <"));
}

/* Every MPI has an mpicc, but each compiles against its own headers and library. */
static const char *mpi_identity(const char *compiler) {
  char real[PATH_MAX];
  const ProcessResult shown =
      run_process((ProcessRequest){.arguments = (const char *const[]){compiler, "-show", NULL}});
  return format("%s %s", realpath(compiler, real) ? real : compiler, shown.output);
}

/* As Open MPI, MPICH and its relatives, and Slurm tell it. */
static int launched_ranks(void) {
  static const char *const names[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE",
                                      "SLURM_STEP_NUM_TASKS"};
  EACH (i, COUNT_OF(names)) {
    const char *const text = getenv(names[i]);
    int64_t ranks = 0;
    if (text && parse_integer(text, 1, INT_MAX, &ranks)) return (int)ranks;
  }
  return 1;
}

/* After any other early exit the launcher ends the rest. A stop lets the first rank report. */
static void leave_after_stop(int status, void *unused) {
  (void)unused;
  if (status == EXIT_INCOMPLETE && stop_cause()) leave_ranks();
}

const Transport *join_ranks(void) {
  const char *const compiler = find_program("mpicc");
  if (!compiler)
    fatal("--mpi needs mpicc; install Open MPI (on Debian, the package libopenmpi-dev)");
  TransportOpen *const open_transport =
      (TransportOpen *)compile_and_load((Compilation){.source = transport_source(),
                                                      .symbol = "transport_open",
                                                      .compiler = "mpicc",
                                                      .variant = mpi_identity(compiler)});
  /* A rank that must stop still joins if it can, since the others wait for it. */
  if (!open_transport) stop_if_asked();
  joined = open_transport ? open_transport() : NULL;
  if (!joined) fatal("cannot start MPI with support for threads");
  member = getpid();
  if (on_exit(leave_after_stop, NULL) != 0) internal_error("cannot arrange to leave MPI");
  if (joined->ranks == 1 && launched_ranks() > 1)
    fatal_on_all_ranks(format("the launcher started %d ranks, but this one finds itself alone; %s "
                              "must belong to the same MPI as the launcher",
                              launched_ranks(), printable(compiler)));
  return joined;
}

void mention_idle_launcher(void) {
  if (launched_ranks() > 1)
    fprintf(stderr,
            "protocheck: this is one of %d ranks, and works alone; only a check with --mpi shares "
            "its searches\n",
            launched_ranks());
}

bool is_first_rank(void) { return !joined || joined->rank == 0; }

bool ranks_ready(const Transport *transport, bool ready, uint64_t search) {
  uint64_t call[CALL_WORDS] = {
      [CALL_UNREADY] = !ready, [CALL_SEARCH] = search, [CALL_COMPLEMENT] = ~search};
  if (!transport->combine(transport, COMBINE_OR, call, CALL_WORDS))
    fatal("contact with another rank was lost");
  if (!call[CALL_UNREADY] && call[CALL_SEARCH] & call[CALL_COMPLEMENT])
    fatal_on_all_ranks("the ranks were given different protocols or options");
  if (call[CALL_UNREADY]) ask_to_stop("another rank had to stop");
  return !call[CALL_UNREADY];
}

void fatal_on_all_ranks(const char *message) {
  if (is_first_rank()) fprintf(stderr, "protocheck: %s\n", message);
  leave_ranks();
  exit(EXIT_BAD_INPUT);
}

void leave_ranks(void) {
  if (member != getpid()) return;
  member = 0;
  fflush(stdout); /* A failure stays on the stream, which main checks. */
  for (bool others_search = true; others_search;) {
    uint64_t call[CALL_WORDS] = {[CALL_UNREADY] = 1};
    if (!joined->combine(joined, COMBINE_OR, call, CALL_WORDS)) return;
    others_search = call[CALL_SEARCH] || call[CALL_COMPLEMENT];
  }
  joined->close(joined);
}
