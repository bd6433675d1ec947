#include "cli/command.h"
#include "cli/job_options.h"
#include "report/table/table.h"

#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { DEFAULT_WIDTH = 120, MAX_WIDTH = 100000 };

static const Flag flags[] = {
    {"format", "NAME", "text (the default), markdown, html, latex or dot"},
    {"transient", NULL, "add a row for each transient state that the awaits imply"},
    {"expanded", NULL, "write every function out, in place of the key and the footnotes"},
    {"no-source", NULL, "leave out the files and lines of cells and footnotes"},
    {"width", "N", "split text tables to fit N characters (default: the terminal's, or 120)"},
    {"words", "N", "leave out what cannot happen with this many words in a line (default 1)"},
    {"caches", "N", "and with this many caches (default 2)"},
    {"addrs", "N", "and with this many addresses (default 2)"},
    {0},
};

static const struct {
  const char *name;
  const char *(*render)(const Tables *tables);
} markups[] = {{"markdown", tables_markdown},
               {"html", tables_html},
               {"latex", tables_latex},
               {"dot", tables_dot}};

static int terminal_width(void) {
  struct winsize size;
  return ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : DEFAULT_WIDTH;
}

static ExitStatus run(const Arguments *arguments) {
  const char *const name = has_flag(arguments, "format") ? flag_text(arguments, "format") : "text";
  const int width = (int)flag_integer(arguments, "width", 1, MAX_WIDTH, terminal_width());
  Strings names = {0};
  EACH (i, COUNT_OF(markups)) PUSH(names, markups[i].name);
  const int markup = index_of(&names, name);
  if (markup < 0 && !equal(name, "text"))
    fatal("unknown format '%s'; the formats are text, %s", printable(name), join(&names, ", "));
  const Protocol *const protocol = load_protocol(arguments->operands.items[0]);
  /* A parameter that has the name of one of these options is no error: it keeps its default. */
  Arguments sizing = *arguments;
  sizing.known = (Strings){0};
  const Size size = size_from_arguments(protocol, &sizing);
  const TableStyle style = {.size = &size,
                            .transient = has_flag(arguments, "transient"),
                            .expanded = has_flag(arguments, "expanded"),
                            .no_source = has_flag(arguments, "no-source")};
  const Tables tables = make_tables(protocol, style);
  fputs(markup < 0 ? tables_text(&tables, width) : markups[markup].render(&tables), stdout);
  return EXIT_HOLDS;
}

const Command command_table = {
    .name = "table",
    .usage = "PROTOCOL [options]",
    .summary = "Print a protocol as tables of states and events, or as a state diagram",
    .flags = (const Flag *const[]){flags, NULL},
    .least_operands = 1,
    .most_operands = 1,
    .takes_parameters = true,
    .run = run};
