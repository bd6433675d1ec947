#include "properties/tags.h"

Tags make_tags(unsigned used, bool latest_is_released) {
  static const struct {
    unsigned marks;
    const char *name;
  } all[MOST_TAGS] = {
      {0, "unrelated"},
      {TAG_LATEST, "new"},
      {TAG_FOR_GPU, "released"},
      {TAG_FOR_CTA, "released in its CTA"},
      {TAGS_OF_RELEASE, "released at both scopes"},
      {TAG_EARLIER, "old"},
      {TAG_REPLACED, "previous"},
      {TAG_LATEST | TAG_FOR_GPU, "new, released"},
      {TAG_LATEST | TAG_FOR_CTA, "new, released in its CTA"},
      {TAG_LATEST | TAGS_OF_RELEASE, "new, released at both scopes"},
  };
  Tags tags = {0};
  EACH (i, MOST_TAGS) {
    const unsigned marks = all[i].marks;
    const bool is_both = marks & TAG_LATEST && marks & TAGS_OF_RELEASE;
    if (marks & ~used || (is_both && !latest_is_released)) continue;
    tags.sets[tags.count] = marks;
    tags.names[tags.count++] = all[i].name;
  }
  if (!(used & TAG_EARLIER)) tags.names[0] = "old";
  return tags;
}

static int number_of(const Tags *tags, unsigned marks) {
  unsigned used = 0;
  EACH (i, tags->count) used |= tags->sets[i];
  EACH (i, tags->count)
    if (tags->sets[i] == (marks & used)) return i;
  UNREACHABLE();
}

const Expr *tagged(const Tags *tags, const System *system, unsigned marks) {
  return ex_member(system->values, number_of(tags, marks));
}

const Expr *has_tag(const Tags *tags, const Expr *value, unsigned marks) {
  bool members[MOST_TAGS] = {0};
  EACH (i, tags->count) members[i] = tags->sets[i] & marks;
  return ex_among(value, members);
}

/* This goes into many rules, once for each variable, so the commonest image takes no test. */
static const Stmt *retag(const Tags *tags, const System *system, const int *images) {
  int sources[MOST_TAGS] = {0}, commonest = 0;
  EACH (i, tags->count)
    if (++sources[images[i]] > sources[commonest]) commonest = images[i];
  const Bound *const old = new_bound(system->model, "old", system->values);
  const Expr *mapped = ex_member(system->values, commonest);
  EACH (image, tags->count) {
    if (image == commonest) continue;
    bool members[MOST_TAGS] = {0};
    EACH (i, tags->count) members[i] = images[i] == image;
    mapped = ex_choice(ex_among(ex_bound(old), members), ex_member(system->values, image), mapped);
  }
  return map_values(old, mapped);
}

const Stmt *outdate_tags(const Tags *tags, const System *system, unsigned latest) {
  int images[MOST_TAGS] = {0};
  EACH (i, tags->count) {
    const unsigned marks = tags->sets[i];
    images[i] = number_of(tags, marks & TAG_LATEST        ? latest
                                : marks & TAGS_OF_WATCHED ? TAG_EARLIER
                                                          : 0);
  }
  return retag(tags, system, images);
}

const Stmt *drop_tag(const Tags *tags, const System *system, unsigned mark) {
  int images[MOST_TAGS] = {0};
  EACH (i, tags->count) images[i] = number_of(tags, tags->sets[i] & ~mark);
  return retag(tags, system, images);
}
