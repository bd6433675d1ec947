/* Allocation that never returns NULL. Most data lives in one arena, which only the main thread may
   use; a loop over many inputs gives its memory back with arena_mark and arena_release. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* The exit statuses of the command-line contract. */
typedef enum {
  EXIT_HOLDS,
  EXIT_VIOLATED,
  EXIT_BAD_INPUT,
  EXIT_INCOMPLETE,
  EXIT_INTERNAL_ERROR
} ExitStatus;

/* Prints "protocheck: MESSAGE" and exits with EXIT_BAD_INPUT. */
_Noreturn void fatal(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
/* For a fault of ours, which no input excuses. Exits with EXIT_INTERNAL_ERROR. */
_Noreturn void internal_error(const char *pattern, ...) __attribute__((format(printf, 1, 2)));
#define UNREACHABLE() internal_error("%s:%d was reached", __FILE__, __LINE__)

/* Heap memory, which the caller frees. Running out ends the program with EXIT_INCOMPLETE. */
void *heap_zeroed(size_t count, size_t size) __attribute__((returns_nonnull));
void *heap_resize(void *old, size_t count, size_t size) __attribute__((returns_nonnull));

/* Zeroed arena memory. */
void *arena_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *arena_copy(const void *bytes, size_t size) __attribute__((returns_nonnull));

#define NEW(type) ((type *)arena_alloc(1, sizeof(type)))
#define NEW_ARRAY(type, count) ((type *)arena_alloc((size_t)(count), sizeof(type)))
#define NEW_WITH(type, ...) ((type *)arena_copy(&(type){__VA_ARGS__}, sizeof(type)))
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

typedef struct {
  struct ArenaBlock *block;
  size_t used;
} ArenaMark;

ArenaMark arena_mark(void);
/* Frees all that was allocated since the mark, the growth of older lists and texts included. */
void arena_release(ArenaMark mark);

/* A growing array in the arena. Zero is the empty list. */
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be parenthesised. */
#define LIST(type)                                                                                 \
  struct {                                                                                         \
    type *items;                                                                                   \
    int count, capacity;                                                                           \
  }
/* NOLINTEND(bugprone-macro-parentheses) */

/* The item must not itself push to the list. */
#define PUSH(list, ...)                                                                            \
  ((list).items =                                                                                  \
       list_reserve((list).items, (list).count, &(list).capacity, sizeof *(list).items),           \
   (list).items[(list).count] = (__VA_ARGS__), (void)(list).count++)

/* Counts `index` from 0 to below `limit`. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses): the index is a declared name. */
#define EACH(index, limit) for (int index = 0; index < (limit); index++)

/* Gives `name` each item of a list in turn, or with EACH_REF its address. The list may grow
   meanwhile. The inner loop runs once, to declare the name, and a break from it ends both. */
#define EACH_ITEM(type, name, list) EACH_OF(type, name, list, (list).items[name##_position])
#define EACH_REF(type, name, list) EACH_OF(type, name, list, &(list).items[name##_position])
/* NOLINTBEGIN(bugprone-macro-parentheses): a type cannot be parenthesised. */
#define EACH_OF(type, name, list, item)                                                            \
  for (int name##_position = 0, name##_inside = 0;                                                 \
       !name##_inside && name##_position < (list).count; name##_position++)                        \
    for (type const name = (name##_inside = 1, item); name##_inside; name##_inside = 0)
/* NOLINTEND(bugprone-macro-parentheses) */

/* For a list of pointers, compared by address. The position of one that is absent is -1. */
#define POSITION_IN(list, pointer) list_position((list).items, (list).count, pointer)
#define CONTAINS(list, pointer) (POSITION_IN(list, pointer) >= 0)
#define PUSH_NEW(list, pointer) (CONTAINS(list, pointer) ? (void)0 : PUSH(list, pointer))

int list_position(const void *pointers, int count, const void *pointer);
void *list_reserve(void *items, int count, int *capacity, size_t size)
    __attribute__((returns_nonnull));
