#include "cli/command.h"

#include "report/terminal.h"

const Flag output_flags[] = {
    {"json", NULL, "print the result as one JSON object"},
    {"quiet", NULL, "print the verdict only"},
    {0},
};

OutputStyle output_style(const Arguments *arguments) {
  /* mpirun gives its ranks a terminal, wherever its own output goes. */
  return (OutputStyle){.json = has_flag(arguments, "json"),
                       .quiet = has_flag(arguments, "quiet"),
                       .verbose = has_flag(arguments, "verbose"),
                       .colour = wants_colour() && !has_flag(arguments, "mpi")};
}
