/* What the parts of the litmus reader share: tokens, names, and the building of instructions. */
#pragma once

#include "litmus/read/test.h"

#include <setjmp.h>

typedef enum { LEXEME_END, LEXEME_WORD, LEXEME_NUMBER, LEXEME_MARK } LexemeKind;

typedef struct {
  LexemeKind kind;
  const char *text;
  Datum number;
  Place place;
} Lexeme;

/* Copy it to look ahead, and copy it back to return. */
typedef struct {
  Lexeme token;
  int previous_end; /* Where the token before it ends. */
  int offset, line; /* Where the next token is sought. */
} Cursor;

typedef struct {
  const char *name;
  int thread, pc;
  Place place;
} CodeLabel;

typedef struct {
  const char *name;
  int location;
} LocationAlias;

/* What a name such as eax or W1 stands for. */
typedef struct {
  const char *name; /* The whole register, as outcomes show it. NULL if the word is no register. */
  int size;         /* Its low bytes that are meant; 0 where the dialect has no sizes. */
  bool is_zero;     /* It reads as 0, and drops what is written. */
} RegisterName;

typedef struct {
  int index; /* NO_REGISTER for the zero register. */
  int size;
} RegisterPart;

typedef struct Reader Reader;

typedef struct {
  const char *name;
  /* Reads one cell of the table, after any label. NULL where threads are C functions. */
  void (*instruction)(Reader *reader);
  RegisterName (*register_name)(const char *word);
  int pointer_size; /* 0 where the dialect has no sizes. */
  bool has_symbolic_registers;
} Dialect;

struct Reader {
  LitmusTest *test;
  const Dialect *dialect;
  Diagnostics *diagnostics;
  jmp_buf failed;
  Cursor at;
  bool in_c_code; /* There "(*" dereferences, and starts no comment. */
  int depth;
  int thread, row;                   /* Where instructions go. */
  Place first_use[MAX_TEST_THREADS]; /* Of each thread, in the initial state. */
  LIST(Register) symbolic;           /* Initial values that name no thread, as in %x0=x. */
  LIST(CodeLabel) labels, jumps;
  LIST(LocationAlias) aliases;
};

/* scanner.c */
_Noreturn void reader_fail(Reader *reader, Place place, const char *remedy, const char *pattern,
                           ...) __attribute__((format(printf, 4, 5)));
_Noreturn void reader_expected(Reader *reader, const char *what);
/* Fails at a word that is not among `known`, a list that is separated by spaces. */
_Noreturn void reader_unknown(Reader *reader, Lexeme word, const char *what, const char *known);
/* Reads the dialect's name, the test's name and all else before the initial state. */
Lexeme scan_preamble(Reader *reader);
Lexeme scan(Reader *reader);
Lexeme scan_peek(Reader *reader);
bool scan_is(const Reader *reader, const char *text);
bool scan_accept(Reader *reader, const char *text);
void scan_expect(Reader *reader, const char *text);
Lexeme scan_word(Reader *reader, const char *what);
bool scan_at_number(const Reader *reader);
Datum scan_number(Reader *reader);
/* The position of `word` in a list that is separated by spaces, or -1. Case does not matter. */
int word_position(const char *word, const char *list);
bool word_among(const char *word, const char *list);
/* Whether the next token touches the one before it. */
bool scan_is_adjacent(const Reader *reader);
/* Brackets each recursive call, so that no input overflows the stack. */
void reader_descend(Reader *reader);
void reader_ascend(Reader *reader);

/* terms.c */
const Term *term_number(Datum value);
const Term *term_variable(int index);
const Term *term_loaded(void);
const Term *term_binary(Reader *reader, TermKind kind, const Term *left, const Term *right);
const Term *term_choice(Reader *reader, const Term *test, const Term *yes, const Term *no);
const Term *term_is_zero(Reader *reader, const Term *term);
const Term *term_convert(Reader *reader, const Term *term, IntegerType type);
/* Refuses a shift by a number that no assembler would take for so many bytes. */
void check_shift(Reader *reader, TermKind kind, const Term *count, int size, Place place);
/* An operation of a machine that works on this type: it converts its operands and its result. */
const Term *term_operation(Reader *reader, TermKind kind, IntegerType type, const Term *left,
                           const Term *right);
/* What a compare-and-swap of so many bytes leaves in its location. */
const Term *term_swap_if(Reader *reader, int size, const Term *expected, const Term *desired);
/* The operator called add, xor, min, neq and so on; false if there is none. */
bool named_operator(const char *name, TermKind *kind);

/* types.c */
IntegerType signed_type(int size);
IntegerType unsigned_type(int size);
bool starts_type(const char *word);
/* Reads words such as "volatile unsigned char". The size is 0 if they are only qualifiers. */
IntegerType scan_type(Reader *reader);

/* names.c. Each `find` gives -1 for an unknown name, where each `declare` adds it. */
int find_location(const Reader *reader, const char *name);
int declare_location(Reader *reader, Lexeme name);
int declare_array(Reader *reader, Lexeme name, Datum length, IntegerType type);
const Term *location_term(Reader *reader, Lexeme name);
int find_register(const LitmusThread *thread, const char *name);
int declare_register(Reader *reader, int thread, const char *name);
/* A register of our own in the current thread, with a name that no file can write. */
int hidden_register(Reader *reader, const char *name);
bool scan_at_register(const Reader *reader);
RegisterName scan_register_name(Reader *reader);
/* Both are of the current thread. The second is for dialects without sizes. */
RegisterPart scan_register_part(Reader *reader);
int scan_register(Reader *reader);
/* Reads "P1" or "1". */
int scan_thread(Reader *reader);
/* Whether "1:" or "P1:" comes next. */
bool scan_at_thread_prefix(Reader *reader);
/* A number, a register of the current thread, or a location's address. */
const Term *scan_operand(Reader *reader);

typedef struct {
  Action action;
  SyncScope scope;
  int size; /* In bytes, or 0 for a whole location. */
  const Term *address, *value;
} AccessRequest;

/* builder.c. Each `emit` appends to the current thread. */
void emit_access(Reader *reader, AccessRequest access, int target);
/* The same, and the result is in a hidden register until the next such access. */
const Term *emit_reading(Reader *reader, AccessRequest access);
/* An access whose result, extended with or without its sign, goes to a register. */
void emit_access_to(Reader *reader, AccessRequest access, RegisterPart target, bool is_signed);
/* Stores if the link holds, and sets `status` to 0 if it did, else to 1. */
void emit_store_exclusive(Reader *reader, AccessRequest store, RegisterPart status);
const Term *part_value(Reader *reader, RegisterPart part);
/* As on x86-64 and AArch64, a write of 32 bits clears the rest, and a narrower one keeps it. */
void emit_assign_part(Reader *reader, RegisterPart part, const Term *value);
/* Notes the type of what a register of the current thread is given. Without a size, that is whole.
 */
void note_write(Reader *reader, int target, IntegerType type);
void emit_assign(Reader *reader, int target, const Term *value);
void emit_fence(Reader *reader, SyncScope scope, bool spares_loads);
void emit_barrier(Reader *reader, Datum number);
/* Returns its position, for the destination. */
int emit_branch(Reader *reader, const Term *condition);
/* Reads a label, and branches to it. */
void emit_jump(Reader *reader, const Term *condition);
void define_label(Reader *reader, Lexeme name);
void resolve_jumps(Reader *reader);
/* Gives the text from `start` to here as the place of the new instructions that have none. */
void place_instructions(Reader *reader, int first, Place start);

/* Each flag and text is kept once, with the first place. */
void add_caveat(Reader *reader, Place place, const char *flag, const char *text);
/* For an access or a fence that orders more here than the file asks for. */
void note_stronger_access(Reader *reader, Place place);
void note_stronger_fence(Reader *reader, Place place);

/* flags.c: the condition codes of x86 and AArch64. */
void emit_flags(Reader *reader, TermKind kind, int size, const Term *left, const Term *right);
/* The test of the flags that AArch64 calls eq, lt, hi and so on; NULL for another name. */
const Term *flag_condition(Reader *reader, const char *name);

/* initial.c */
void read_initial_state(Reader *reader);

/* scopes.c */
/* Reads a thread's heading, such as "P0" or "P0@cta 0,gpu 0", and makes it the current thread. */
void read_thread_heading(Reader *reader);
void read_scope_tree(Reader *reader);
/* Renames each group after its first thread. */
void number_groups(LitmusTest *test);
/* The scope that an annotation names, or SCOPE_NONE. */
SyncScope named_scope(const char *word);

/* widths.c. The type of a final value. `place` is where the condition names it. */
IntegerType final_type(Reader *reader, Observed observed, Place place);

/* condition.c: `locations`, `filter` and the final condition. */
void read_final_clauses(Reader *reader);

/* The dialects. */
void read_lisa_instruction(Reader *reader);
void read_ptx_instruction(Reader *reader);
void read_intel_instruction(Reader *reader);
void read_att_instruction(Reader *reader);
void read_opencl_threads(Reader *reader);
void read_aarch64_instruction(Reader *reader);
void read_riscv_instruction(Reader *reader);
RegisterName x86_register_name(const char *word);
RegisterName x86_64_register_name(const char *word);
RegisterName aarch64_register_name(const char *word);
RegisterName riscv_register_name(const char *word);
/* Where herd7 sorts an x86 register, or -1 for another name. */
int x86_register_rank(const char *name);
