/* What a report says where a search had more room than the protocol or the user gave it. */
#pragma once

#include "verify/check/result.h"

/* Such as "the channel for Ack is full, with 1 in flight (msi.c:12)"; NULL if none had to grow. */
const char *filled_channel(const SearchResult *result);
void note_raised_room(Report *report, Size size, int capacity, const char *filled);
void note_unlimited_caches(Report *report);
