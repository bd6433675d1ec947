// What RCC and its descendants need when a line has several words.
#pragma once

// Departure: a store whose fill raced with an acquire asks again, or it would keep stale words.
static void fetch_for_store(void) {
  fetch(GetV);
  while (words > 1 && line.use_once) fetch(GetV);
}

// The block as a Write-back leaves it.
static value written_back(void) {
  return merge(msg.data, state == I ? memory : block.data, msg.clean);
}
