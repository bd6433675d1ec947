#include "verify/check/room.h"

#include <string.h>

static Strings raised_channels(const Protocol *protocol, const Size *size) {
  Strings names = {0};
  EACH_REF (const Event *, event, protocol->events) {
    if (!event->capacity || fixed_value(protocol, size, event->capacity) >= size->capacity)
      continue;
    const char *const name = event->channel ? event->channel->name : event->name;
    add_unique(&names, name);
  }
  return names;
}

const char *filled_channel(const SearchResult *result) {
  return result->filled
             ? format("%s (%s)", result->filled->message, short_place(result->filled->place))
             : NULL;
}

void note_raised_room(Report *report, Size size, int capacity, const char *filled) {
  if (!filled) return;
  size.capacity = capacity;
  const Strings raised = raised_channels(report->protocol, &size);
  const char *const note = format(
      "Channels were given room for %d, since %s.%s", capacity, filled,
      raised.count ? format(" That is more than is declared for %s: a send never waits there, as "
                            "it does in a NETWORK.",
                            join(&raised, ", "))
                   : "");
  /* Once for each channel and room, whichever send filled it. */
  EACH (i, report->notes.count)
    if (strncmp(report->notes.items[i], note, strcspn(note, "(")) == 0) return;
  PUSH(report->notes, note);
}

void note_unlimited_caches(Report *report) {
  const Protocol *const protocol = report->protocol;
  if (!report->size.ways) return;
  EACH_ITEM (const Controller *, kind, protocol->controllers)
    if (kind->is_cache && !HAS(kind->events, EVENT_EVICT))
      PUSH(report->warnings,
           format("%s has no cell for Evict, so --ways does not limit it", kind->name));
}
