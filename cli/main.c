#include "base/output.h"
#include "base/stop.h"
#include "cli/command.h"
#include "gen/dsl/released_names.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#define COMMAND(name) extern const Command command_##name;
#include "commands.h"
#undef COMMAND

#define COMMAND(name) &command_##name,
static const Command *const commands[] = {
#include "commands.h"
    NULL};

static const Command *find_command(const char *name) {
  for (const Command *const *command = commands; *command; command++)
    if (equal((*command)->name, name)) return *command;
  return NULL;
}

static void print_flags(const Command *command) {
  if (command->flags[0]) puts("\nOptions:");
  for (const Flag *const *table = command->flags; *table; table++)
    for (const Flag *flag = *table; flag->name; flag++)
      printf("  %-26s %s\n", format("--%s %s", flag->name, flag->value ? flag->value : ""),
             flag->help);
  if (command->takes_parameters)
    puts("A protocol's own parameters are options too; `protocheck list` shows them.");
}

static void print_help(const Command *check) {
  puts("Usage: protocheck PROTOCOL [options]\n       protocheck COMMAND ...\n\n"
       "Checks a cache coherence protocol. PROTOCOL is a bundled name or the path of a "
       "file.\n\nCommands:");
  for (const Command *const *command = commands; *command; command++)
    printf("  %-11s %s\n", (*command)->name, (*command)->summary);
  if (check) print_flags(check);
  puts("\n`protocheck COMMAND --help` describes a command, and --version prints the version.\n"
       "Exit status: 0 all holds; 1 a violation or disagreement; 2 bad input or set-up; 3 "
       "incomplete;\n4 a fault in protocheck itself.");
}

static bool mentions(int count, char **words, const char *word) {
  for (int i = 0; i < count && !equal(words[i], "--"); i++)
    if (equal(words[i], word)) return true;
  return false;
}

/* A command may be younger than a protocol file of its name. The command has operands next. */
static bool names_a_file(int count, char **words) {
  struct stat file;
  return command_gives_way(words[0]) && (count == 1 || words[1][0] == '-') &&
         stat(words[0], &file) == 0 && !S_ISDIR(file.st_mode);
}

static ExitStatus run(int count, char **words) {
  if (count < 1) fatal("name a protocol, as in `protocheck lrcc`; see `protocheck --help`");
  const Command *const named = names_a_file(count, words) ? NULL : find_command(words[0]);
  const Command *const command = named ? named : find_command("check");
  if (mentions(count, words, "--version")) {
    puts("protocheck " PROTOCHECK_VERSION);
    return EXIT_HOLDS;
  }
  if (!command || equal(words[0], "help") || mentions(count, words, "--help") ||
      mentions(count, words, "-h")) {
    if (named) {
      printf("Usage: protocheck %s %s\n\n%s.\n", named->name, named->usage, named->summary);
      print_flags(named);
    } else {
      print_help(command);
    }
    return EXIT_HOLDS;
  }
  Arguments arguments = parse_arguments(count - !!named, words + !!named, command->flags);
  arguments.takes_any = command->takes_any;
  const int operands = arguments.operands.count;
  if (!named && operands > 1) {
    Strings names = {0};
    for (const Command *const *other = commands; *other; other++) PUSH(names, (*other)->name);
    const char *const nearest = nearest_name(words[0], &names);
    if (nearest) fatal("unknown command '%s'; did you mean '%s'?", printable(words[0]), nearest);
  }
  const bool fits = operands >= command->least_operands && operands <= command->most_operands;
  if (!command->takes_parameters || operands < command->least_operands)
    refuse_unknown_flags(&arguments, NULL);
  if (!fits) fatal("usage: protocheck %s %s", command->name, command->usage);
  set_time_limit(flag_seconds(&arguments, "time-limit"));
  return command->run(&arguments);
}

int main(int count, char **words) {
  catch_interrupts();
  protect_inputs();
  const ExitStatus status = run(count - 1, words + 1);
  if (fflush(stdout) != 0 || ferror(stdout)) fatal("cannot write the results: %s", strerror(errno));
  return (int)status;
}
