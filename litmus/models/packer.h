/* Packs the numbers of a state into bytes, for an Interner. */
#pragma once

#include "base/intern.h"

/* One function can both pack and unpack a structure, by passing each field through a packer. */
typedef struct {
  const uint8_t *from; /* When unpacking. */
  uint8_t *to;         /* When packing: room for twice the structure's size. */
} Packer;

void pack_signed(Packer *packer, int64_t *value);
void pack_mask(Packer *packer, uint64_t *value);
void pack_int(Packer *packer, int *value);
void pack_bytes(Packer *packer, uint8_t *bytes, int count);
