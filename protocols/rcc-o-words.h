// What RCC-O needs besides Tables 10.15 and 10.16 when a line has several words.
#pragma once

// Departure: with several words, a store to a neighbour may have brought in a flag that no acquire
// has yet seen. So an acquire that hits in O invalidates too.
static void acquire_owned(void) {
  perform(line.data);
  if (words > 1) self_invalidate();
}

// For a Write-back that meets O. LRCC replaces it.
static void answer_write_back(void) { send(sender, Ack); }
