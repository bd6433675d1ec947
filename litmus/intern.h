/* A set of byte strings, numbered in order of arrival, and the packing of numbers into them. */
#pragma once

#include "base/memory.h"

/* Zero is the empty set. It lives on the heap. */
typedef struct {
  uint8_t *bytes;
  size_t *ends;
  uint32_t *slots; /* A string's number plus one, or 0. */
  size_t byte_capacity, slot_count;
  int count;
} Interner;

/* The string's number, which is the old `count` if it is new. */
int intern_bytes(Interner *set, const void *bytes, size_t size);
/* The string's number, or -1. */
int interned_number(const Interner *set, const void *bytes, size_t size);
/* Valid until the next string is added. */
const uint8_t *interned_bytes(const Interner *set, int number);
void interner_free(Interner *set);

/* One function can both pack and unpack a structure, by passing each field through a codec. */
typedef struct {
  const uint8_t *from; /* When unpacking. */
  uint8_t *to;         /* When packing: room for twice the structure's size. */
} Codec;

void codec_signed(Codec *codec, int64_t *value);
void codec_mask(Codec *codec, uint64_t *value);
void codec_int(Codec *codec, int *value);
void codec_bytes(Codec *codec, uint8_t *bytes, int count);
