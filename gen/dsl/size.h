/* The size at which a protocol is checked. */
#pragma once

#include "gen/dsl/protocol.h"

/* `caches` and `threads` apply to a cache without INSTANCES. `parameters` may be NULL, for the
   defaults. Caches are numbered in the order of their controllers. */
Size make_size(const Protocol *protocol, int caches, int threads, int addresses,
               const int *parameters);
/* The same, with the words, capacity, ways and atomicity of `other`. */
Size with_limits_of(Size size, const Size *other);
/* How many instances a home has; and the most of a home that has one for each group of caches. */
int home_instances(const Protocol *protocol, const Size *size, const Controller *home);
int size_groups(const Protocol *protocol, const Size *size);
/* Whether such a cache has fewer ways than there are addresses. One that cannot evict has not. */
bool is_short_of_ways(const Controller *controller, const Size *size);
/* Whether some INSTANCES has the parameter in its count, or in its threads. */
bool counts_caches(const Protocol *protocol, const Parameter *parameter);
bool counts_threads(const Protocol *protocol, const Parameter *parameter);
/* Why no model can have this size, or NULL. */
const char *size_problem(const Protocol *protocol, const Size *size);
/* Whether the protocol counts its caches itself, so that --caches does not apply. */
bool has_instances(const Protocol *protocol);
int size_caches(const Protocol *protocol, const Size *size);
/* Whether it stands for any number of some kind of cache. */
bool size_is_any(const Protocol *protocol, const Size *size);
/* The name in a fixed number that stands for any number of caches, or NULL. */
const Node *unbounded_name(const Protocol *protocol, const Size *size, const Node *node);
/* The parameter of that name, or NULL. An option of the same name gives way to it. */
const Parameter *find_parameter(const Protocol *protocol, const char *name);
/* The parameter that is all of a node, or NULL. The node may be NULL too. */
const Parameter *named_parameter(const Node *node);
/* The most threads on any cache. */
int size_threads(const Protocol *protocol, const Size *size);
/* Whether an expression is known before the search, and if so its value. */
bool is_fixed(const Node *node);
int fixed_value(const Protocol *protocol, const Size *size, const Node *node);
/* The number, or "any". */
const char *count_text(int count);
/* Such as "3 caches, 2 addresses, lease 2". */
const char *size_text(const Protocol *protocol, const Size *size);
