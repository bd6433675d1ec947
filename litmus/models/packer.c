#include "litmus/models/packer.h"

/* Seven bits a byte, low bits first. */
void pack_mask(Packer *packer, uint64_t *value) {
  if (packer->to) {
    uint64_t rest = *value;
    for (; rest >> 7; rest >>= 7) *packer->to++ = (uint8_t)(rest | 0x80);
    *packer->to++ = (uint8_t)rest;
    return;
  }
  *value = 0;
  for (int shift = 0; shift < 64; shift += 7) {
    *value |= (uint64_t)(*packer->from & 0x7f) << shift;
    if (*packer->from++ < 0x80) return;
  }
}

/* Adding one keeps the common -1 to a byte. */
void pack_signed(Packer *packer, int64_t *value) {
  uint64_t shifted = (uint64_t)*value + 1;
  pack_mask(packer, &shifted);
  *value = (int64_t)(shifted - 1);
}

void pack_int(Packer *packer, int *value) {
  int64_t wide = *value;
  pack_signed(packer, &wide);
  *value = (int)wide;
}

void pack_bytes(Packer *packer, uint8_t *bytes, int count) {
  if (packer->to)
    EACH (i, count) *packer->to++ = bytes[i];
  else
    EACH (i, count) bytes[i] = *packer->from++;
}
