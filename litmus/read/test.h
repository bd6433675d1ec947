/* A litmus test as read: threads of instructions in one small language, whatever the dialect. */
#pragma once

#include "base/source.h"

enum {
  MAX_TEST_THREADS = 16,
  MAX_LOCATIONS = 32,
  MAX_REGISTERS = 64, /* Of one thread. */
  MAX_OPERANDS = 6,   /* The registers that one instruction reads. */
  MAX_OBSERVED = 96,
  NO_REGISTER = -1,
};

/* A number, or the address of a location. Addresses lie far above any number a file may write. */
typedef int64_t Datum;

/* What a division by zero or a part of an address gives, and all that is computed from that. */
#define UNDEFINED_DATUM (INT64_MIN + INT64_C(0x0bad5ca1ab1e5eed))

typedef struct {
  int size; /* In bytes. 0 where the file gives no type: the value is then kept whole. */
  bool is_signed;
} IntegerType;

typedef enum {
  TERM_NUMBER,
  TERM_VARIABLE, /* A register in code; a position in LitmusTest.observed in a condition. */
  TERM_LOADED,   /* What a read-modify-write has just read. */
  TERM_CHOICE,
  TERM_ADD,
  TERM_SUBTRACT,
  TERM_MULTIPLY,
  TERM_DIVIDE,
  TERM_REMAINDER,
  TERM_AND, /* Bitwise, like the next two. */
  TERM_OR,
  TERM_XOR,
  TERM_SHIFT_LEFT,
  TERM_SHIFT_RIGHT,
  TERM_MINIMUM,
  TERM_MAXIMUM,
  TERM_EQUAL,
  TERM_NOT_EQUAL,
  TERM_LESS,
  TERM_LESS_EQUAL,
  TERM_GREATER,
  TERM_GREATER_EQUAL,
  TERM_DIVIDE_UNSIGNED,
  TERM_SHIFT_RIGHT_SIGNED,
  TERM_SIGN_EXTEND, /* From as many bytes as the second operand says, like the next. */
  TERM_ZERO_EXTEND,
} TermKind;

typedef struct Term {
  TermKind kind;
  int size; /* The nodes in it, which the reader bounds. */
  Datum value;
  const struct Term *operands[3];
} Term;

/* An access without a scope is plain. With one, a load acquires and a store releases. */
typedef enum {
  SCOPE_NONE,
  SCOPE_THREAD,
  SCOPE_WAVE,
  SCOPE_CTA,
  SCOPE_GPU,
  SCOPE_SYSTEM,
  SCOPE_COUNT,
} SyncScope;

typedef enum {
  DO_ASSIGN, /* target = value */
  DO_BRANCH, /* To `destination` unless value is 0. */
  DO_LOAD,
  DO_STORE,
  DO_RMW, /* The location gets value, and target what the location held. */
  DO_LOAD_LINKED,
  DO_STORE_CONDITIONAL, /* target = 1 if it stored, else 0. */
  DO_FENCE,
  DO_BARRIER, /* With the threads of its CTA that have a barrier numbered `destination`. */
} Action;

typedef struct {
  Action action;
  SyncScope scope;
  bool spares_loads; /* A fence that a load may pass where stores are buffered, such as SFENCE. */
  int size;          /* The bytes that it accesses, or 0 for a whole location. */
  int target, destination;
  const Term *address, *value; /* NULL where they do not apply. */
  int row;                     /* Lanes of a wavefront run one row of the table together. */
  Place place;
  int operand_count, operands[MAX_OPERANDS];
  uint64_t live; /* The registers whose values matter before it runs. */
} Instruction;

typedef struct {
  const char *name;
  Datum initial;
  IntegerType type;    /* As declared. */
  IntegerType written; /* What all its writes have, if they have one size; see note_write. */
} Register;

typedef struct {
  LIST(Instruction) code;
  LIST(Register) registers;
  uint64_t observed; /* The registers whose final values matter. */
  /* Each group is named by its first thread, so two threads share one if the numbers are equal. */
  int wave, cta, gpu;
  bool in_wave; /* The scope tree names its wavefront. */
} LitmusThread;

typedef struct {
  const char *name;
  Datum address, initial;
  IntegerType type; /* As declared. */
} Location;

/* A final value that the test asks about. */
typedef struct {
  int thread; /* -1 for a location. */
  int index;
  bool shown;       /* False if only the filter names it. */
  IntegerType type; /* As declared, or else as the code uses it. */
} Observed;

/* Something that the reader changed or assumed, which every result of the test must show. */
typedef struct {
  const char *flag, *text;
  Place place;
} Caveat;

typedef enum { QUANTIFIER_EXISTS, QUANTIFIER_NOT_EXISTS, QUANTIFIER_FORALL } Quantifier;

typedef struct {
  const Source *source;
  const char *name;
  int thread_count;
  LitmusThread threads[MAX_TEST_THREADS];
  LIST(Location) locations;
  LIST(Observed) observed;
  LIST(int) columns; /* The shown positions of `observed`, in the order that herd7 prints them. */
  Quantifier quantifier;
  const Term *condition, *filter; /* The filter may be NULL. */
  const char *condition_text;
  bool asserted; /* `Assert=true`: a condition that fails is a violation. */
  LIST(Caveat) caveats;
} LitmusTest;

/* Returns NULL after reporting the first error. */
const LitmusTest *litmus_read(const Source *source, Diagnostics *diagnostics);

/* Arithmetic wraps at 64 bits. */
Datum term_value(const Term *term, const Datum *variables, Datum loaded);
/* As a cast does it. An address is a name rather than a number, so 32 bits can hold one. */
Datum convert_datum(Datum datum, IntegerType type);
/* Whether so many bytes hold it, with or without a sign. */
bool datum_fits(Datum datum, int size);
/* The final value as its type shows it. */
Datum observed_value(Observed observed, Datum datum);
/* Of the variable that starts at this position of LitmusTest.locations. */
Datum variable_address(int location);
/* The location with this address, or -1. */
int location_at(const LitmusTest *test, Datum address);
/* A number in decimal, or the name of the location that it addresses. */
const char *datum_text(const LitmusTest *test, Datum datum);
/* "0:r1" or "[x]". */
const char *observed_name(const LitmusTest *test, Observed observed);
/* The instruction as the file has it, on one line. */
const char *instruction_text(const Instruction *instruction);

bool action_reads(Action action);
bool action_writes(Action action);
/* The first thread of the group that a scope gives to a thread. */
int group_in_scope(const LitmusTest *test, int thread, SyncScope scope);
/* The narrowest scope that holds both threads. */
SyncScope common_scope(const LitmusTest *test, int thread, int other);
bool thread_has(const LitmusThread *thread, Action action);
/* Whether `other`, unless it has ended, must meet `thread` at the barrier with this number. */
bool shares_barrier(const LitmusTest *test, int thread, int other, int number);
/* Fills in Instruction.live, once LitmusThread.observed is known. */
void find_live_registers(LitmusThread *thread);
