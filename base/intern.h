/* A set of byte strings, numbered in order of arrival. */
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
const void *interned_bytes(const Interner *set, int number);
void interner_free(Interner *set);
