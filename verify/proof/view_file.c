#include "verify/proof/view_file.h"

/* The index of a bit that stands for the viewed cache, and the value of a measure of MAGNITUDE. */
static const char viewed[] = "viewed", magnitude[] = "magnitude";

/* The variable's position in the list, which gains it if it is new. */
static int listed_position(VarList *vars, const Var *var) {
  PUSH_NEW(*vars, var);
  return POSITION_IN(*vars, var);
}

static json_t *bits_json(const ViewSet *set, VarList *vars) {
  json_t *const bits = checked_json(json_array());
  EACH_REF (const BlockBit *, bit, set->bits) {
    json_t *const indices = checked_json(json_array());
    EACH (k, bit->var->rank)
      append_json(indices, bit->var->dimensions[k]->kind == DOMAIN_CACHE
                               ? json_string(viewed)
                               : json_integer(bit->indices[k]));
    append_json(bits, json_pack("{s:i, s:o, s:i}", "variable", listed_position(vars, bit->var),
                                "indices", indices, "bit", bit->bit));
  }
  return bits;
}

static json_t *measures_json(const Measures *measures, VarList *vars) {
  json_t *const list = checked_json(json_array());
  EACH_REF (const Measure *, measure, *measures) {
    json_t *const value =
        measure->value == MAGNITUDE ? json_string(magnitude) : json_integer(measure->value);
    append_json(list, json_pack("{s:i, s:o, s:b}", "variable", listed_position(vars, measure->var),
                                "value", value, "rises", measure->rises));
  }
  return list;
}

void write_view_set(FILE *stream, const Protocol *protocol, const ViewProof *proof) {
  const ViewSet *const set = &proof->result.set;
  const bool drains = index_of(&proof->plan.properties, "livelock") >= 0;
  VarList vars = {0};
  json_t *const bits = bits_json(set, &vars);
  json_t *const measures = measures_json(drains ? &set->measures : &(Measures){0}, &vars);
  json_t *const variables = checked_json(json_array()), *const nodes = checked_json(json_array());
  EACH (i, vars.count) append_json(variables, variable_json(proof->views.model, vars.items[i]));
  EACH_REF (const ViewNode *, node, set->nodes)
    append_json(nodes, json_pack("[i, i, i]", node->bit, node->low, node->high));
  Strings ghosts = {0};
  EACH (i, protocol->events.count)
    if (HAS(proof->plan.traced, i)) PUSH(ghosts, protocol->events.items[i].name);
  write_line(stream, checked_json(json_pack(
                         "{s:o, s:i, s:o, s:o, s:o, s:o, s:i, s:o}", "properties",
                         strings_json(&proof->plan.properties), "bound", proof->views.bound,
                         "ghosts", strings_json(&ghosts), "variables", variables, "measures",
                         measures, "bits", bits, "root", set->root, "nodes", nodes)));
}

static const json_t *list_field(const CertificateFile *file, const json_t *line, const char *key) {
  const json_t *const list = json_object_get(line, key);
  if (!json_is_array(list))
    unusable_certificate(file, format("a set of views needs the list \"%s\"", key));
  return list;
}

const char *read_view_plan(const CertificateFile *file, const json_t *line,
                           const Protocol *protocol, SearchPlan *plan, int *bound) {
  if (!integer_field(line, "bound", 0, INT32_MAX, bound))
    unusable_certificate(file, "a set of views needs a whole number for its \"bound\"");
  const json_t *const ghosts = list_field(file, line, "ghosts");
  Strings events = {0};
  EACH (i, protocol->events.count) PUSH(events, protocol->events.items[i].name);
  for (size_t i = 0; i < json_array_size(ghosts); i++) {
    const char *const name = json_string_value(json_array_get(ghosts, i));
    if (!name) unusable_certificate(file, "\"ghosts\" must list names");
    const int event = index_of(&events, name);
    if (event < 0) return format("its ghost '%s' is no message of this protocol", printable(name));
    plan->traced |= (Mask)1 << event;
  }
  return NULL;
}

/* The number, if it is one of 0 to limit - 1; or else -1. */
static int number_below(const json_t *json, int limit) {
  const json_int_t number = json_is_integer(json) ? json_integer_value(json) : -1;
  return number >= 0 && number < limit ? (int)number : -1;
}

static bool is_word(const json_t *json, const char *word) {
  return json_is_string(json) && equal(json_string_value(json), word);
}

static const Var *variable_of(const json_t *json, const VarList *vars) {
  const int position = number_below(json_object_get(json, "variable"), vars->count);
  return position < 0 ? NULL : vars->items[position];
}

static bool read_bit(const json_t *json, const VarList *vars, ViewSet *set) {
  const json_t *const indices = json_object_get(json, "indices");
  const Var *const var = variable_of(json, vars);
  if (!var || !json_is_array(indices) || json_array_size(indices) != (size_t)var->rank)
    return false;
  BlockBit bit = {.var = var, .bit = number_below(json_object_get(json, "bit"), element_bits(var))};
  EACH (i, var->rank) {
    const json_t *const index = json_array_get(indices, (size_t)i);
    if (var->dimensions[i]->kind != DOMAIN_CACHE)
      bit.indices[i] = number_below(index, var->dimensions[i]->size);
    else if (!is_word(index, viewed))
      return false;
    if (bit.indices[i] < 0) return false;
  }
  PUSH(set->bits, bit);
  return bit.bit >= 0;
}

static bool read_measure(const json_t *json, const VarList *vars, ViewSet *set) {
  const json_t *const value = json_object_get(json, "value");
  const json_t *const rises = json_object_get(json, "rises");
  const Var *const var = variable_of(json, vars);
  if (!var || !json_is_boolean(rises)) return false;
  const int number = number_below(value, var->domain->size);
  PUSH(set->measures, (Measure){.var = var,
                                .value = number < 0 ? MAGNITUDE : number,
                                .rises = json_is_true(rises)});
  return number >= 0 || is_word(value, magnitude);
}

static bool read_node(const json_t *json, ViewSet *set) {
  const int earlier = VIEW_NODES + set->nodes.count;
  const ViewNode node = {.bit = number_below(json_array_get(json, 0), set->bits.count),
                         .low = number_below(json_array_get(json, 1), earlier),
                         .high = number_below(json_array_get(json, 2), earlier)};
  PUSH(set->nodes, node);
  return json_array_size(json) == 3 && node.bit >= 0 && node.low >= 0 && node.high >= 0;
}

const char *read_view_set(const CertificateFile *file, const json_t *line, const Model *model,
                          ViewSet *set) {
  const json_t *const bits = list_field(file, line, "bits");
  const json_t *const measures = list_field(file, line, "measures");
  const json_t *const nodes = list_field(file, line, "nodes");
  VarList vars = {0};
  const char *const problem = match_variables(list_field(file, line, "variables"), model, &vars);
  if (problem) return problem;
  *set = (ViewSet){0};
  for (size_t i = 0; i < json_array_size(bits); i++)
    if (!read_bit(json_array_get(bits, i), &vars, set))
      unusable_certificate(file, format("item %zu of \"bits\" is no bit of a listed variable", i));
  for (size_t i = 0; i < json_array_size(measures); i++)
    if (!read_measure(json_array_get(measures, i), &vars, set))
      unusable_certificate(
          file, format("item %zu of \"measures\" is no measure of a listed variable", i));
  for (size_t i = 0; i < json_array_size(nodes); i++)
    if (!read_node(json_array_get(nodes, i), set))
      unusable_certificate(
          file, format("item %zu of \"nodes\" needs a listed bit and two earlier nodes", i));
  set->root = number_below(json_object_get(line, "root"), VIEW_NODES + set->nodes.count);
  if (set->root < 0) unusable_certificate(file, "the \"root\" of a set of views is no node");
  return NULL;
}
