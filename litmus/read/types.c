/* C's integer types, as initial states and OpenCL code declare them. */
#include "litmus/read/reader.h"

#include <string.h>

static const char qualifiers[] = "const volatile _Atomic global local private __global __local "
                                 "__private global_fgb global_fga void";

static const struct {
  const char *words;
  IntegerType type;
} types[] = {
    {"char int8_t", {.size = 1, .is_signed = true}},
    {"uchar uint8_t bool _Bool", {.size = 1}},
    {"short int16_t", {.size = 2, .is_signed = true}},
    {"ushort uint16_t", {.size = 2}},
    {"int int32_t signed", {.size = 4, .is_signed = true}},
    {"uint uint32_t unsigned", {.size = 4}},
    {"long int64_t intptr_t ptrdiff_t", {.size = 8, .is_signed = true}},
    {"ulong uint64_t uintptr_t size_t", {.size = 8}},
};

IntegerType signed_type(int size) { return (IntegerType){.size = size, .is_signed = true}; }
IntegerType unsigned_type(int size) { return (IntegerType){.size = size}; }

static IntegerType named_type(const char *word) {
  static const char prefix[] = "atomic_";
  if (equal(word, "atomic_flag") || equal(word, "atomic_t")) return signed_type(4);
  if (starts_with(word, prefix)) word += strlen(prefix);
  EACH (i, COUNT_OF(types))
    if (word_among(word, types[i].words)) return types[i].type;
  return (IntegerType){0};
}

bool starts_type(const char *word) { return named_type(word).size || word_among(word, qualifiers); }

IntegerType scan_type(Reader *reader) {
  IntegerType type = {0};
  bool is_unsigned = false;
  while (starts_type(reader->at.token.text)) {
    /* A location may be called `local` or `long`. */
    if (!reader->in_c_code && word_among(scan_peek(reader).text, "= ; , } @")) break;
    const IntegerType named = named_type(scan(reader).text);
    is_unsigned |= named.size && !named.is_signed;
    /* In "short int" and "unsigned long", the other word gives the size. */
    if (named.size && (!type.size || named.size != 4)) type.size = named.size;
  }
  type.is_signed = type.size && !is_unsigned;
  return type;
}
