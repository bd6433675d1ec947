/* Runs in which every store writes a value of its own, judged with vector clocks. This shares
   nothing with the monitors but the lowering. */
#pragma once

#include "gen/dsl/size.h"
#include "gen/lower/client.h"
#include "gen/model/interpreter.h"

enum { MOST_CONCRETE_THREADS = 6, MOST_CONCRETE_VALUES = 16 };

typedef struct {
  int ticks[MOST_CONCRETE_THREADS];
} Clock;

typedef struct {
  int address, thread, tick; /* The thread is -1 for an initial value. */
  Operation operation;
  Clock clock; /* Of its thread, when it was performed. */
} ConcreteStore;

/* What has happened to address 0, and around it. */
typedef struct {
  bool judges_order; /* Else a read must return the latest store performed. */
  int threads_per_cache;
  Clock clocks[MOST_CONCRETE_THREADS];
  Operation operations[MOST_CONCRETE_THREADS];
  ConcreteStore stores[MOST_CONCRETE_VALUES]; /* By value. */
  int value_count;
  int latest;       /* The value of the latest store performed to address 0. */
  int writer;       /* The thread whose store to it is under way, or -1. */
  bool writer_knew; /* The latest store happened before that one. */
  bool wrong;       /* A read has returned what it must not. */
  bool ended;       /* Nothing more can be judged. */
} Oracle;

/* NULL if the protocol has errors. */
const Model *concrete_model(const Protocol *protocol, const Size *size);
/* Lets the oracle follow an interpreter of such a model, from its initial state. */
void start_oracle(Oracle *oracle, Interpreter *interpreter, const Size *size, bool judges_order);
/* False for the issue of a store to address 0 that would race with the one before it. */
bool oracle_allows(const Oracle *oracle, const Protocol *protocol, const Move *move);
