#include "gen/model/blocks.h"

#include "base/text.h"

void set_cache_count(Model *model, int count) {
  const char **const names = NEW_ARRAY(const char *, count);
  EACH (i, count) names[i] = format("cache %d", i);
  model->caches->size = count;
  model->caches->names = names;
}

int element_for(const Var *var, const int *indices, int cache) {
  int element = 0;
  EACH (i, var->rank) {
    const Domain *const domain = var->dimensions[i];
    element = element * domain->size + (domain->kind == DOMAIN_CACHE ? cache : indices[i]);
  }
  return element;
}
