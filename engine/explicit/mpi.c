#include "engine/explicit/mpi.h"

#include "base/bundled.h"
#include "base/process.h"
#include "engine/compile.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const Transport *joined;

/* The transport's source, with its header in place of the line that includes it. */
static const char *transport_source(void) {
  const char *const body = bundled_file("engine/explicit/runtime/mpi_transport.c")->bytes;
  return format("%s%s",
                strstr(bundled_file("engine/explicit/runtime/transport.h")->bytes, "#include"),
                strstr(body, "#include <"));
}

const Transport *join_ranks(void) {
  if (!program_exists("mpicc"))
    fatal("--mpi needs mpicc; install Open MPI (on Debian, the package libopenmpi-dev)");
  TransportOpen *const open_transport = (TransportOpen *)compile_and_load(
      (Compilation){.source = transport_source(), .symbol = "transport_open", .compiler = "mpicc"});
  stop_if_asked();
  joined = open_transport();
  if (!joined) fatal("cannot start MPI with support for threads");
  return joined;
}

bool is_first_rank(void) { return !joined || joined->rank == 0; }

void fatal_on_all_ranks(const char *message) {
  if (is_first_rank()) fprintf(stderr, "protocheck: %s\n", message);
  leave_ranks();
  exit(EXIT_BAD_INPUT);
}

void leave_ranks(void) {
  if (!joined) return;
  fflush(stdout); /* A failure stays on the stream, which main checks. */
  joined->close(joined);
}
