#include "cli/arguments.h"

#include "gen/dsl/released_names.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

static const Flag *find_flag(const Flag *const *tables, const char *name) {
  for (; *tables; tables++)
    for (const Flag *flag = *tables; flag->name; flag++)
      if (equal(flag->name, name)) return flag;
  return NULL;
}

static _Noreturn void unknown_flag(const char *name, const Strings *known) {
  const char *const nearest = nearest_name(name, known);
  if (nearest) fatal("unknown option --%s; did you mean --%s?", printable(name), nearest);
  fatal("unknown option --%s; see --help", printable(name));
}

static bool is_count(const char *word) {
  return word && *word && (!word[strspn(word, "0123456789")] || equal(word, "any"));
}

Arguments parse_arguments(int count, char **words, const Flag *const *tables) {
  Arguments arguments = {.taken = NEW(Strings)};
  for (const Flag *const *table = tables; *table; table++)
    for (const Flag *flag = *table; flag->name; flag++) PUSH(arguments.known, flag->name);
  bool only_operands = false;
  for (int i = 0; i < count; i++) {
    const char *const word = words[i];
    if (only_operands || word[0] != '-' || !word[1]) {
      PUSH(arguments.operands, word);
      continue;
    }
    only_operands = equal(word, "--");
    if (only_operands) continue;
    if (word[1] != '-') fatal("unknown option %s; options start with two dashes", printable(word));
    const size_t length = strcspn(word, "=");
    Setting setting = {substring(word + 2, length - 2), word[length] ? word + length + 1 : NULL};
    const char *const operand = setting.value ? setting.value : i + 1 < count ? words[i + 1] : NULL;
    const Flag *flag = find_flag(tables, setting.name);
    const bool may_be_parameter = flag && is_count(operand) && option_gives_way(flag->name);
    if (may_be_parameter && !flag->value) flag = NULL;
    if (flag && !flag->value && setting.value) fatal("--%s takes no value", flag->name);
    const bool value_follows = i + 1 < count && !starts_with(words[i + 1], "--");
    if (!flag && !setting.value && !(value_follows && isdigit((unsigned char)words[i + 1][0])) &&
        nearest_name(setting.name, &arguments.known))
      unknown_flag(setting.name, &arguments.known);
    if ((!flag || flag->value) && !setting.value && value_follows) setting.value = words[++i];
    if (flag && flag->value && !setting.value)
      fatal("--%s needs a value: --%s %s", flag->name, flag->name, flag->value);
    if (!setting.value) setting.value = "";
    if (flag) PUSH(arguments.flags, setting);
    if (!flag || may_be_parameter) PUSH(arguments.others, setting);
  }
  return arguments;
}

Strings operands_from(const Arguments *arguments, int first) {
  Strings rest = {0};
  for (int i = first; i < arguments->operands.count; i++) PUSH(rest, arguments->operands.items[i]);
  return rest;
}

const char *flag_text(const Arguments *arguments, const char *name) {
  const char *value = NULL;
  if (arguments->taken && index_of(arguments->taken, name) >= 0) return NULL;
  EACH_REF (const Setting *, flag, arguments->flags)
    if (equal(flag->name, name)) value = flag->value;
  return value;
}

bool has_flag(const Arguments *arguments, const char *name) {
  return flag_text(arguments, name) != NULL;
}

bool has_parameter(const Arguments *arguments, const char *name) {
  return has_flag(&(Arguments){.flags = arguments->others}, name);
}

Strings flag_list(const Arguments *arguments, const char *name) {
  Strings items = {0};
  if (!has_flag(arguments, name)) return items;
  EACH_REF (const Setting *, flag, arguments->flags) {
    if (!equal(flag->name, name)) continue;
    for (const char *at = flag->value;; at++) {
      PUSH(items, substring(at, strcspn(at, ",")));
      at += strcspn(at, ",");
      if (!*at) break;
    }
  }
  return items;
}

int64_t flag_integer(const Arguments *arguments, const char *name, int64_t least, int64_t most,
                     int64_t fallback) {
  const char *const text = flag_text(arguments, name);
  int64_t number = fallback;
  if (text && !parse_integer(text, least, most, &number))
    fatal("--%s takes a whole number from %" PRId64 " to %" PRId64 ", not '%s'", name, least, most,
          printable(text));
  return number;
}

double flag_seconds(const Arguments *arguments, const char *name) {
  const char *const text = flag_text(arguments, name);
  if (!text) return 0;
  char *end = NULL;
  const double seconds = strtod(text, &end);
  if (*end || !(seconds > 0 && seconds < 1e9))
    fatal("--%s takes a positive number of seconds, not '%s'", name, printable(text));
  return seconds;
}

uint64_t flag_bytes(const Arguments *arguments, const char *name) {
  const char *const text = flag_text(arguments, name);
  if (!text) return 0;
  static const char units[] = "KMGT";
  char *end = NULL;
  double bytes = strtod(text, &end);
  const char *const unit = *end ? strchr(units, toupper((unsigned char)*end)) : NULL;
  if (unit) {
    bytes *= (double)(UINT64_C(1) << 10 * (unit - units + 1));
    end += 1 + (end[1] == 'i');
  }
  end += toupper((unsigned char)*end) == 'B';
  if (*end || !(bytes >= 1 && bytes < 1e18))
    fatal("--%s takes a size such as 512M or 4G, not '%s'", name, printable(text));
  return (uint64_t)bytes;
}

void refuse_unknown_flags(const Arguments *arguments, const Strings *parameters) {
  Strings known = {0};
  EACH (i, arguments->known.count) PUSH(known, arguments->known.items[i]);
  if (parameters)
    EACH_ITEM (const char *, name, *parameters) {
      PUSH(known, name);
      if (is_count(flag_text(arguments, name))) PUSH(*arguments->taken, name);
    }
  EACH (i, arguments->others.count) {
    const char *const name = arguments->others.items[i].name;
    if (has_flag(arguments, name) || (parameters && index_of(parameters, name) >= 0)) continue;
    if (index_of(&known, name) >= 0) fatal("--%s takes no number", name);
    unknown_flag(name, &known);
  }
}
