#include "verify/command_text.h"

#include <string.h>

const char *shell_word(const char *text) {
  static const char plain[] =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-+./,:@";
  if (*text && !text[strspn(text, plain)]) return text;
  Text quoted = {0};
  for (const char *at = printable(text); *at; at++)
    text_add(&quoted, *at == '\'' ? "'\\''" : substring(at, 1));
  return format("'%s'", text_string(&quoted));
}

const char *size_options(const Protocol *protocol, const Size *size) {
  Strings words = {0};
  const int caches = size_is_any(protocol, size) ? ANY_COUNT : size_caches(protocol, size);
  if (!has_instances(protocol)) PUSH(words, format("--caches %s", count_text(caches)));
  if (!has_instances(protocol) && size_threads(protocol, size) > 1)
    PUSH(words, format("--threads-per-cache %d", size_threads(protocol, size)));
  PUSH(words, format("--addrs %d", size->addresses));
  EACH (i, protocol->parameters.count)
    PUSH(words,
         format("--%s %s", protocol->parameters.items[i]->name, count_text(size->parameters[i])));
  if (size->words > 1) PUSH(words, format("--words %d", size->words));
  if (size->ways) PUSH(words, format("--ways %d", size->ways));
  if (size->capacity > 1) PUSH(words, format("--capacity %d", size->capacity));
  if (size->atomic) PUSH(words, "--atomic");
  return join(&words, " ");
}
