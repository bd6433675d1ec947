#include "gen/dsl/size.h"

enum { LARGEST_FIXED = 1 << 30, EXAMPLE_COUNT = 2 };

static int64_t combine(const Node *node, int64_t left, int64_t right) {
  if (node->word) return (left > right) == (node->word == WORD_MAX) ? left : right;
  return apply_operator(node->op, left, right);
}

bool is_fixed(const Node *node) {
  if (node->kind == NODE_NAME)
    return node->type == TYPE_ERROR || node->word == WORD_TRUE || node->word == WORD_FALSE ||
           node->word == WORD_CACHES || node->word == WORD_ADDRS || node->word == WORD_WORDS ||
           node->word == WORD_WAYS || (node->symbol && node->symbol->kind == SYMBOL_PARAMETER);
  bool fixed = node->kind != NODE_FIELD &&
               (node->kind != NODE_CALL || node->word == WORD_MAX || node->word == WORD_MIN);
  EACH (i, node->children.count) fixed = fixed && is_fixed(child(node, i));
  return fixed;
}

int fixed_value(const Protocol *protocol, const Size *size, const Node *node) {
  if (node->kind == NODE_NUMBER) return node->number;
  if (node->word == WORD_TRUE || node->word == WORD_FALSE) return node->word == WORD_TRUE;
  if (node->word == WORD_CACHES) return size_caches(protocol, size);
  if (node->word == WORD_ADDRS) return size->addresses;
  if (node->word == WORD_WORDS) return size->words;
  if (node->word == WORD_WAYS)
    return size->ways && size->ways < size->addresses ? size->ways : size->addresses;
  if (node->kind == NODE_NAME) {
    const int value = size->parameters[node->symbol->parameter->index];
    return value == ANY_COUNT ? EXAMPLE_COUNT : value;
  }
  const int first = fixed_value(protocol, size, node->children.items[0]);
  if (node->kind == NODE_UNARY) return (int)apply_operator(node->op, first, 0);
  if (node->kind == NODE_CHOICE)
    return fixed_value(protocol, size, node->children.items[first ? 1 : 2]);
  const int64_t result = combine(node, first, fixed_value(protocol, size, node->children.items[1]));
  return result > LARGEST_FIXED    ? LARGEST_FIXED
         : result < -LARGEST_FIXED ? -LARGEST_FIXED
                                   : (int)result;
}

static int clamped(int number) {
  return number < -1 ? -1 : number > MAX_NUMBER ? MAX_NUMBER : number;
}

const Parameter *find_parameter(const Protocol *protocol, const char *name) {
  EACH_ITEM (const Parameter *, parameter, protocol->parameters)
    if (equal(parameter->name, name)) return parameter;
  return NULL;
}

const Parameter *named_parameter(const Node *node) {
  return node && node->kind == NODE_NAME && node->symbol ? node->symbol->parameter : NULL;
}

const Node *unbounded_name(const Protocol *protocol, const Size *size, const Node *node) {
  const Parameter *const parameter = named_parameter(node);
  if (parameter && size->parameters[parameter->index] == ANY_COUNT) return node;
  if (node->word == WORD_CACHES && size_is_any(protocol, size)) return node;
  const Node *found = NULL;
  for (int i = 0; !found && i < node->children.count; i++)
    found = unbounded_name(protocol, size, child(node, i));
  return found;
}

static Population own_population(const Protocol *protocol, const Size *size,
                                 const Controller *controller) {
  const Node *const instances = controller->instances;
  const int threads = clamped(fixed_value(protocol, size, controller->threads));
  if (!unbounded_name(protocol, size, instances))
    return (Population){.count = clamped(fixed_value(protocol, size, instances)),
                        .threads = threads};
  const Parameter *const parameter = named_parameter(instances);
  return (Population){.count = EXAMPLE_COUNT,
                      .threads = threads,
                      .unbounded = true,
                      .least = parameter ? parameter->least : 0};
}

Size make_size(const Protocol *protocol, int caches, int threads, int addresses,
               const int *parameters) {
  Size size = {.addresses = addresses,
               .words = 1,
               .parameters = NEW_ARRAY(int, protocol->parameters.count),
               .populations = NEW_ARRAY(Population, protocol->controllers.count),
               .capacity = 1};
  EACH (i, protocol->parameters.count)
    size.parameters[i] = parameters ? parameters[i] : protocol->parameters.items[i]->standard;
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->instances)
      size.populations[i] = own_population(protocol, &size, controller);
    else if (controller->is_cache)
      size.populations[i] = (Population){.count = caches == ANY_COUNT ? EXAMPLE_COUNT : caches,
                                         .threads = threads,
                                         .unbounded = caches == ANY_COUNT};
  }
  return size;
}

Size with_limits_of(Size size, const Size *other) {
  size.capacity = other->capacity;
  size.words = other->words;
  size.ways = other->ways;
  size.atomic = other->atomic;
  return size;
}

int home_instances(const Protocol *protocol, const Size *size, const Controller *home) {
  return home->copies ? fixed_value(protocol, size, home->copies) : 1;
}

int size_groups(const Protocol *protocol, const Size *size) {
  int groups = 1;
  EACH_ITEM (const Controller *, home, protocol->controllers)
    if (home->division == BY_GROUP && home_instances(protocol, size, home) > groups)
      groups = home_instances(protocol, size, home);
  return groups;
}

bool is_short_of_ways(const Controller *controller, const Size *size) {
  return size->ways && size->ways < size->addresses &&
         (!controller->is_cache || size->populations[controller->index].count) &&
         HAS(controller->events, EVENT_EVICT);
}

static bool mentions(const Node *node, const Parameter *parameter) {
  if (!node) return false;
  EACH (i, node->children.count)
    if (mentions(child(node, i), parameter)) return true;
  return named_parameter(node) == parameter;
}

bool counts_caches(const Protocol *protocol, const Parameter *parameter) {
  EACH (i, protocol->controllers.count)
    if (mentions(protocol->controllers.items[i]->instances, parameter)) return true;
  return false;
}

bool counts_threads(const Protocol *protocol, const Parameter *parameter) {
  EACH (i, protocol->controllers.count)
    if (mentions(protocol->controllers.items[i]->threads, parameter)) return true;
  return false;
}

const char *size_problem(const Protocol *protocol, const Size *size) {
  EACH_ITEM (const Parameter *, parameter, protocol->parameters) {
    if (size->parameters[parameter->index] != ANY_COUNT) continue;
    if (counts_threads(protocol, parameter))
      return format("%s cannot be any, since it counts threads", parameter->name);
    if (!counts_caches(protocol, parameter))
      return format("%s cannot be any, since no INSTANCES counts caches by it", parameter->name);
  }
  EACH (i, protocol->controllers.count) {
    const Population population = size->populations[i];
    const char *const name = protocol->controllers.items[i]->name;
    if (population.count < 0) return format("the number of %s is negative", name);
    if (population.count && (population.threads < 1 || population.threads > MAX_THREADS))
      return format("each %s needs from 1 to %d threads, not %d", name, MAX_THREADS,
                    population.threads);
  }
  const int caches = size_caches(protocol, size);
  if (caches < 1 || caches > MAX_CACHES)
    return format("a system has from 1 to %d caches, not %d", MAX_CACHES, caches);
  if (size->addresses < 1 || size->addresses > MAX_ADDRESSES)
    return format("a system has from 1 to %d addresses, not %d", MAX_ADDRESSES, size->addresses);
  return NULL;
}

bool has_instances(const Protocol *protocol) {
  EACH (i, protocol->controllers.count)
    if (protocol->controllers.items[i]->instances) return true;
  return false;
}

int size_caches(const Protocol *protocol, const Size *size) {
  int caches = 0;
  EACH (i, protocol->controllers.count) caches += size->populations[i].count;
  return caches;
}

bool size_is_any(const Protocol *protocol, const Size *size) {
  EACH (i, protocol->controllers.count)
    if (size->populations[i].unbounded) return true;
  return false;
}

const char *count_text(int count) { return count == ANY_COUNT ? "any" : format("%d", count); }

int size_threads(const Protocol *protocol, const Size *size) {
  int most = 1;
  EACH (i, protocol->controllers.count)
    if (size->populations[i].count && size->populations[i].threads > most)
      most = size->populations[i].threads;
  return most;
}

const char *size_text(const Protocol *protocol, const Size *size) {
  const int caches = size_caches(protocol, size), threads = size_threads(protocol, size);
  Strings parts = {0};
  if (!has_instances(protocol)) {
    PUSH(parts, size_is_any(protocol, size) ? "any number of caches" : how_many(caches, "cache"));
    PUSH(parts, format("%s a cache", how_many(threads, "thread")));
  }
  PUSH(parts, how_many(size->addresses, "address"));
  if (size->words > 1) PUSH(parts, format("%d words a line", size->words));
  EACH (i, protocol->parameters.count)
    PUSH(parts,
         format("%s %s", protocol->parameters.items[i]->name, count_text(size->parameters[i])));
  if (size->ways) PUSH(parts, how_many(size->ways, "way"));
  if (size->capacity > 1) PUSH(parts, format("channel capacity %d", size->capacity));
  if (size->atomic) PUSH(parts, "atomic transactions");
  return join(&parts, ", ");
}
