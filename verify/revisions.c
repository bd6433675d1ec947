#include "verify/revisions.h"

#include "gen/dsl/protocol.h"

/* A monitor goes by the name of its property. */
static const char *const part_names[PART_COUNT] = {"lowering", "swmr", "data-value", "ordering"};

/* That of the lowering is the highest that it gives to `corrected`. */
static const Revisions present = {
    {[PART_LOWERING] = 3, [PART_SWMR] = 1, [PART_DATA_VALUE] = 2, [PART_ORDERING] = 2}};

static const struct {
  RevisedPart part;
  int revision;        /* The first that has the correction. */
  int least_addresses; /* With fewer, it leaves the model as it was. */
  const char *text;
} monitors[] = {
    {PART_DATA_VALUE, 2, 2,
     "the monitor of data-value was corrected to notice stores to other addresses"},
    {PART_ORDERING, 2, 1,
     "the monitor of ordering was corrected to tell the values of different addresses apart"},
};

/* Those of the first release that recorded them. */
static const Revisions first_recorded = {
    {[PART_LOWERING] = 2, [PART_SWMR] = 1, [PART_DATA_VALUE] = 2, [PART_ORDERING] = 2}};

json_t *revisions_json(void) {
  json_t *const object = checked_json(json_object());
  EACH (part, PART_COUNT) set_json(object, part_names[part], json_integer(present.of[part]));
  return object;
}

const char *revisions_from_json(const json_t *json, Revisions *revisions) {
  EACH (part, PART_COUNT) {
    int *const revision = &revisions->of[part];
    *revision = 1;
    if (json &&
        !integer_field(json, part_names[part], first_recorded.of[part], INT32_MAX, revision))
      return format("\"revisions\" needs a number from %d up for \"%s\"", first_recorded.of[part],
                    part_names[part]);
    if (*revision > present.of[part])
      return format("it has revision %d of %s, and this protocheck knows up to %d; upgrade it",
                    *revision, part_names[part], present.of[part]);
  }
  return NULL;
}

const char *lowering_correction(Revisions then, const Model *model) {
  return then.of[PART_LOWERING] < model->correction.revision
             ? format("the lowering was corrected for %s", model->correction.construct)
             : NULL;
}

const char *monitor_correction(Revisions then, const char *property, const Size *size) {
  EACH (i, COUNT_OF(monitors))
    if (then.of[monitors[i].part] < monitors[i].revision &&
        equal(property, part_names[monitors[i].part]) &&
        size->addresses >= monitors[i].least_addresses)
      return monitors[i].text;
  return NULL;
}

const char *plan_correction(Revisions then, const SearchPlan *plan, const Size *size) {
  EACH (i, plan->properties.count) {
    const char *const text = monitor_correction(then, plan->properties.items[i], size);
    if (text) return text;
  }
  return NULL;
}

const Protocol *as_proved(Revisions then, const Protocol *protocol) {
  Protocol *const proved = arena_copy(protocol, sizeof *protocol);
  proved->is_for_old_proof = then.of[PART_LOWERING] < 3;
  return proved;
}
