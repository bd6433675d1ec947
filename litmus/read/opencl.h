/* What OpenCL's statements and expressions share: C's types, and the names that are in scope. */
#pragma once

#include "litmus/read/reader.h"

typedef struct {
  IntegerType integer;
  bool is_bool;
  int stars; /* 1 for a pointer to the integer, 2 for a pointer to that, and so on. */
} CType;

typedef struct {
  const Term *term;
  CType type;
} CValue;

typedef struct {
  const char *name;
  CValue value; /* A register, or for a parameter the address of its location. */
} CVariable;

typedef struct {
  Reader *reader;
  LIST(CVariable) visible; /* Outermost first. */
  int given;               /* How many of them the initial state names, rather than the code. */
  int block_start;         /* The first that the innermost block declares. */
} CFunction;

/* The position of the innermost variable of this name, or -1. */
int c_lookup(const CFunction *function, const char *name);
bool c_at_type(const CFunction *function);
/* Reads the words of a type; `c_stars` reads what makes pointers of it. */
CType c_base_type(Reader *reader);
CType c_stars(Reader *reader, CType type);
/* As an assignment or a cast converts it. */
const Term *c_convert(Reader *reader, CValue value, CType type);
CValue c_operation(Reader *reader, TermKind kind, CValue left, CValue right);
CValue c_int(Datum number);

CValue c_expression(CFunction *function);
CValue c_unary(CFunction *function);
/* Reads the name of a local variable. */
CValue c_local(CFunction *function);
/* Reads "x[i]", and gives its address. */
CValue c_element(CFunction *function);
void c_store(Reader *reader, CValue pointer, SyncScope scope, CValue value);
/* Makes a branch of the current thread lead to its next instruction. */
void land_here(Reader *reader, int branch);
