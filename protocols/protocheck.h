/* The protocol DSL, for C compilers, editors and clang-format. protocheck itself reads a protocol
   directly and needs no header. docs/dsl.md is the reference. */
#pragma once

#include <stdbool.h>

/* Types. The last five are opaque: copy and compare them, but do no arithmetic. */
#define COUNTER(...) int
#define TIMER(most) int
typedef int state_name, message;
typedef int value, cache, cache_set, word_set, address;

#define PC_JOIN_(left, right) left##right
#define PC_JOIN(left, right) PC_JOIN_(left, right)
#define PC_UNIQUE(name) PC_JOIN(name, __COUNTER__)
#define PC_FIRST(first, ...) first
#define PC_DECLARATION _Static_assert(true, "")
#define PC_SET(set) _Static_assert(sizeof(set) > 0, "")
#define PC_RECORD(name, ...)                                                                       \
  struct {                                                                                         \
    __VA_ARGS__                                                                                    \
  } name
#define static static __attribute__((unused))
bool pc_use(int first, ...);

/* Declarations. */
#define PROTOCOL(title) PC_DECLARATION
#define CLAIMS(...) PC_DECLARATION
#define COVERS(...) PC_DECLARATION
#define MEMORY_MODEL(...) PC_DECLARATION
#define OPERATIONS(...) PC_SET(pc_use(__VA_ARGS__))
#define PARAMETER(name, standard, least, most, help) int name
#define CACHE(name, ...) int name, __VA_ARGS__
#define HOME(name, ...) int name, __VA_ARGS__
#define INSTANCES(controller, count, threads_each) PC_SET((controller) + (count) + (threads_each))
#define BANKS(home, count) PC_SET((home) + (count))
#define GROUPS(home, count) PC_SET((home) + (count))
#define LOCKSTEP(controller) PC_SET(controller)
#define RIGHTS(controller, states, rights) PC_SET((controller) + (states))
#define RESOURCE(controller, name, holding, wanting) PC_SET((controller) + (holding) + (wanting))
#define MESSAGES(...) message __VA_ARGS__
#define ORDERED(channel, capacity, messages) PC_SET((capacity) + (messages))
#define UNORDERED(capacity, messages) PC_SET((capacity) + (messages))
#define NETWORK(name, order, slots, messages) PC_SET((slots) + (messages))
#define BUS(name, messages, ...)                                                                   \
  PC_SET(messages);                                                                                \
  PC_RECORD(name, int pc_bus; __VA_ARGS__)
#define EVENTS(...) message __VA_ARGS__
#define VOLUNTARY(...) message __VA_ARGS__
#define AUTOMATIC(...) message __VA_ARGS__
#define PER_LINE(controller, name, ...) PC_RECORD(name, __VA_ARGS__)
#define PER_CONTROLLER(controller, name, ...) PC_RECORD(name, __VA_ARGS__)
#define PER_THREAD(controller, name, ...) PC_RECORD(name, __VA_ARGS__)
#define PER_MESSAGE(name, ...) PC_RECORD(name, __VA_ARGS__)
#define QUEUE(controller, name, capacity, ...) PC_RECORD(name, __VA_ARGS__)
#define LINE_QUEUE(controller, name, capacity, ...) PC_RECORD(name, __VA_ARGS__)
#define THREAD_QUEUE(controller, name, capacity, ...) PC_RECORD(name, __VA_ARGS__)
#define INVARIANT(name) static bool PC_UNIQUE(invariant)(void)
#define REPLACED(function) PC_UNIQUE(function)

/* Tables. */
#define CONTROLLER(name) static void PC_UNIQUE(table)(void)
#define ON(states, events) if (pc_use(states, events))
#define REPLACE(states, events) ON(states, events)
#define AWAITING(states, messages) ((states) | (messages))
#define WAITING(states) (states)
#define ALWAYS(states) (states)
extern state_name ANY;
extern message Load, Store, Acquire, Release, Rmw, Fence, AcquireCta, ReleaseCta, RmwCta, FenceCta,
    LoadLinked, StoreConditional, Evict, Tick;
message AcquireSys, ReleaseSys, RmwSys, FenceSys;

/* Statements. */
#define AWAIT(messages) while (pc_use(messages))
#define WAIT_UNTIL(condition) pc_use(condition)
#define FOR_EACH(range) while (pc_use(0, range))
#define FIRST(queue, condition) while (pc_use(condition, queue))
#define WITH_LINE(line_address) while (pc_use(line_address))
#define send(to, ...) pc_use(0, to, PC_FIRST(__VA_ARGS__, 0))
#define push(...) pc_use(0, PC_FIRST(__VA_ARGS__, 0))
#define pop(queue) pc_use(0, queue)
#define perform(location) pc_use(0, &(location))
#define perform_for(whom, location) pc_use(whom, &(location))
#define assert(condition) pc_use(condition)
void next(state_name stable_state);
void start(message started_event);
void refuse(void);
void retire(void);
void stall(void);

/* Expressions. */
extern const cache nobody, self, sender, requester;
extern const cache_set everyone;
extern const address here, nowhere;
extern const state_name state;
extern const message event;
message received_message;
extern const bool busy, quiescent;
extern const int caches, addrs, lines, other_lines, threads;
int words, ways;
word_set this_word, all_words, no_words;
value merge(value base, value other, word_set taken);
extern const value NO_VALUE;
extern value memory;
int pc_number(int first, ...);
#define in(states) pc_use(states)
#define event_in(events) pc_use(events)
#define choose(least, most) pc_number(least, most)
#define max(left, right) pc_number(left, right)
#define min(left, right) pc_number(left, right)
#define size(set) pc_number(set)
#define has(set, member) pc_use(set, member)
#define alias(line_address, count) pc_number(line_address, count)
#define length(queue) pc_number(0, queue)
#define full(queue) pc_use(0, queue)
#define AT(line_address, condition) pc_use(line_address, condition)
#define SOME(range, condition) pc_use(condition, range)
#define EVERY(range, condition) pc_use(condition, range)
#define COUNT(range, condition) pc_number(condition, range)
