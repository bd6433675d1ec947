#include "verify/revisions.h"

/* A monitor goes by the name of its property. */
static const char *const part_names[PART_COUNT] = {"lowering", "swmr", "data-value", "ordering"};

typedef struct {
  RevisedPart part;
  int revision;        /* The first that has the correction. */
  int least_addresses; /* With fewer, it leaves the model as it was. */
  const char *text;
} Correction;

/* Oldest first. */
static const Correction corrections[] = {
    {PART_LOWERING, 2, 1, "the lowering was corrected"},
    {PART_DATA_VALUE, 2, 2,
     "the monitor of data-value was corrected to notice stores to other addresses"},
    {PART_ORDERING, 2, 1,
     "the monitor of ordering was corrected to tell the values of different addresses apart"},
};

/* Those of the first release that recorded them. */
static const Revisions first_recorded = {
    {[PART_LOWERING] = 2, [PART_SWMR] = 1, [PART_DATA_VALUE] = 2, [PART_ORDERING] = 2}};

static int present_revision(int part) {
  int revision = 1;
  EACH (i, COUNT_OF(corrections))
    if ((int)corrections[i].part == part) revision = corrections[i].revision;
  return revision;
}

json_t *revisions_json(void) {
  json_t *const object = checked_json(json_object());
  EACH (part, PART_COUNT) set_json(object, part_names[part], json_integer(present_revision(part)));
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
    if (*revision > present_revision(part))
      return format("it has revision %d of %s, and this protocheck knows up to %d; upgrade it",
                    *revision, part_names[part], present_revision(part));
  }
  return NULL;
}

static bool was_missed(Revisions then, const Correction *correction) {
  return then.of[correction->part] < correction->revision;
}

const char *lowering_correction(Revisions then, const Model *model) {
  if (!model->correction) return NULL;
  EACH (i, COUNT_OF(corrections))
    if (corrections[i].part == PART_LOWERING && was_missed(then, &corrections[i]))
      return format("%s for %s", corrections[i].text, model->correction);
  return NULL;
}

static bool voids(Revisions then, const Correction *correction, const char *property,
                  const Size *size) {
  return correction->part != PART_LOWERING && was_missed(then, correction) &&
         equal(property, part_names[correction->part]) &&
         size->addresses >= correction->least_addresses;
}

const char *monitor_correction(Revisions then, const char *property, const Size *size) {
  EACH (i, COUNT_OF(corrections))
    if (voids(then, &corrections[i], property, size)) return corrections[i].text;
  return NULL;
}

const char *plan_correction(Revisions then, const SearchPlan *plan, const Size *size) {
  EACH (i, plan->properties.count) {
    const char *const text = monitor_correction(then, plan->properties.items[i], size);
    if (text) return text;
  }
  return NULL;
}
