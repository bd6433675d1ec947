/* One thread as it runs: its registers, and a window of the instructions that it has reached but
   not yet performed. A memory model is chiefly a rule for which of those may overtake which. */
#pragma once

#include "litmus/models/packer.h"
#include "litmus/read/test.h"

enum { WINDOW_SIZE = 24 };

typedef enum {
  REORDER_NOTHING,
  REORDER_STORE_LOAD,  /* A load passes stores. */
  REORDER_STORE_ANY,   /* So does a plain store. */
  REORDER_PLAIN,       /* Plain accesses pass each other. */
  REORDER_INTO_REGION, /* They also move after an acquire, and before a release. */
} Reordering;

/* A register or operand that is `awaited` holds the window position of its producer. */
typedef struct {
  int pc;
  uint64_t awaited;
  Datum operands[MAX_OPERANDS];
} InFlight;

typedef struct {
  int pc; /* The next instruction to enter the window. */
  uint64_t awaited;
  Datum registers[MAX_REGISTERS];
  int count;
  InFlight window[WINDOW_SIZE];
} Core;

typedef enum {
  FETCH_DONE,
  FETCH_WINDOW_FULL,
  FETCH_ENDLESS,   /* The thread loops without touching memory. */
  FETCH_UNDEFINED, /* The instruction at Core.pc has no defined result. */
} Fetch;

void core_start(Core *core, const LitmusThread *thread);
/* Runs local instructions, and fills the window with all that could be performed next. */
Fetch core_fetch(Core *core, const LitmusThread *thread, Reordering reordering);
bool core_ended(const Core *core, const LitmusThread *thread);
const Instruction *core_instruction(const Core *core, const LitmusThread *thread, int position);

/* Whether the instruction at a position may be performed now. If it is a load that takes its value
   from a store still in the window, `forwarder` is that store's position; otherwise it is -1. */
bool core_may_perform(const Core *core, const LitmusThread *thread, Reordering reordering,
                      int position, int *forwarder);
/* The address or value of an instruction whose operands are all known. */
Datum core_evaluate(const Core *core, const LitmusThread *thread, int position, const Term *term,
                    Datum loaded);
/* Takes an instruction out of the window, and hands its result to those that await it. Returns
   one of those whose own result is then undefined, or NULL. */
const Instruction *core_retire(Core *core, const LitmusThread *thread, int position, Datum result);
void core_transfer(Core *core, const LitmusThread *thread, Packer *packer);
