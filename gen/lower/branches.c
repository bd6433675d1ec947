/* The branches of a protocol's code: each cell, and each arm of an if, written or not. A model may
   count how often they run, and each says which sizes its conditions look at:

     if (size(sharers) < 3) sharers |= sender;     the missing else counts caches, up to 3

   A number that small may be a limit wherever it stands, so each is also listed as a threshold. */
#include "gen/lower/lowering.h"

/* Adds what an expression counts, through the functions that it calls. */
static void add_counted(BranchInfo *branch, const Node *node) {
  const Symbol *const symbol = node->symbol;
  const Variable *const variable = node->variable;
  const Node *const capacity = symbol && symbol->record ? symbol->record->capacity : NULL;
  if (node->kind == NODE_NUMBER && node->number > branch->threshold)
    branch->threshold = node->number;
  if (symbol && symbol->parameter) PUSH(branch->parameters, symbol->parameter->name);
  if (node->word == WORD_CACHES || node->type == TYPE_CACHE_SET) branch->counted |= COUNTS_CACHES;
  if (node->word == WORD_WAYS) branch->counted |= COUNTS_WAYS;
  if (node->word == WORD_THREADS) branch->counted |= COUNTS_THREADS;
  if (node->word == WORD_ADDRS || node->word == WORD_LINES || node->word == WORD_OTHER_LINES ||
      node->type == TYPE_ADDRESS)
    branch->counted |= COUNTS_ADDRESSES;
  if (node->word == WORD_WORDS || node->type == TYPE_WORD_SET) branch->counted |= COUNTS_WORDS;
  /* Whatever a counter or a queue counts, there is more of it in a larger system. */
  if (capacity || (variable && variable->type == TYPE_NUMBER && !variable->is_timer))
    branch->counted |= COUNTS_CACHES | COUNTS_THREADS | COUNTS_ADDRESSES;
  if (capacity) add_counted(branch, capacity);
  if (variable && variable->most && (variable->is_timer || variable->most->number <= MAX_CACHES))
    add_counted(branch, variable->most);
  if (symbol && symbol->function) add_counted(branch, symbol->function->body);
  EACH (i, node->children.count) add_counted(branch, child(node, i));
}

typedef struct {
  Description *description;
  LIST(const Function *) walked;
  bool snoops, in_switch;
} Walk;

static int branch_id(const Description *description, const Node *code) {
  EACH (i, description->branches.count)
    if (description->branches.items[i].origin == code) return i;
  return -1;
}

/* A snooper that stalls holds back another's step, which no model runs. */
static void add_branch(const Walk *walk, BranchInfo branch, const Node *code) {
  if (branch_id(walk->description, code) >= 0 || (walk->snoops && only_stalls(code))) return;
  branch.origin = code;
  PUSH(walk->description->branches, branch);
}

static void add_threshold(Description *description, BranchInfo own) {
  if (own.threshold < 2 || own.threshold >= MAX_CACHES || !(own.counted || own.parameters.count))
    return;
  EACH_REF (BranchInfo *, known, description->thresholds) {
    if (known->threshold != own.threshold) continue;
    known->counted |= own.counted;
    EACH_ITEM (const char *, name, own.parameters) PUSH(known->parameters, name);
    return;
  }
  PUSH(description->thresholds, own);
}

/* What is counted on the way to some code, and in it. */
static BranchInfo walk_plain(const Walk *walk, const Node *code, BranchInfo outer) {
  BranchInfo own = {.counted = outer.counted};
  EACH_ITEM (const char *, name, outer.parameters) PUSH(own.parameters, name);
  add_counted(&own, code);
  add_threshold(walk->description, own);
  if (outer.threshold > own.threshold) own.threshold = outer.threshold;
  return own;
}

static void walk_code(Walk *walk, const Node *node, BranchInfo outer);

static void walk_arms(Walk *walk, const Node *node, BranchInfo outer) {
  const Node *const test = child(node, 0);
  BranchInfo branch = walk_plain(walk, test, outer);
  branch.place = test->span;
  EACH (otherwise, 2) {
    const Node *const arm = child(node, 1 + otherwise);
    /* Of the ifs that stand for a switch, only the cases are the author's. */
    if (test->span.source && !(walk->in_switch && otherwise)) {
      branch.text = format("%s where %s is %s", only_stalls(arm) ? "the stall" : "the branch",
                           node_text(test), otherwise ? "false" : "true");
      add_branch(walk, branch, arm);
    }
    walk_code(walk, arm, branch);
  }
}

static void walk_function(Walk *walk, const Function *function, BranchInfo outer) {
  if (CONTAINS(walk->walked, function)) return;
  PUSH(walk->walked, function);
  walk_code(walk, function->body, outer);
}

static void walk_code(Walk *walk, const Node *node, BranchInfo outer) {
  const bool was_in_switch = walk->in_switch;
  walk->in_switch |= node->as_written != NULL;
  if (node->kind == NODE_IF) {
    walk_arms(walk, node, outer);
  } else if (node->kind == NODE_CALL && !node->word) {
    EACH (i, node->children.count) walk_plain(walk, child(node, i), outer);
    walk_function(walk, node->symbol->function, outer);
  } else if (node->kind == NODE_BLOCK) {
    EACH (i, node->children.count) walk_code(walk, child(node, i), outer);
  } else if (node->kind == NODE_WHILE) {
    walk_code(walk, child(node, 1), walk_plain(walk, child(node, 0), outer));
  } else {
    const BranchInfo inner = walk_plain(walk, node, outer);
    if (node->body) walk_code(walk, node->body, inner);
  }
  walk->in_switch = was_in_switch;
}

void describe_branches(Description *description, const Protocol *protocol) {
  Walk walk = {.description = description};
  EACH_ITEM (const Cell *, cell, protocol->cells) {
    if (!cell_in_force(cell) || !(cell->events & possible_events(cell->controller))) continue;
    walk.snoops = cell->events & bus_messages(protocol);
    add_branch(&walk,
               (BranchInfo){.place = cell->place,
                            .text = format("the cell %s of %s", cell_name(protocol, cell),
                                           cell->controller->name)},
               cell->body);
    walk_code(&walk, cell->body, (BranchInfo){0});
  }
}

const Stmt *count_branch(Lowering *lowering, const Node *code) {
  Model *const model = lowering->system.model;
  const int id = lowering->options.counts_branches ? branch_id(model->description, code) : -1;
  if (id < 0) return st_empty();
  model->counter_count = model->description->branches.count;
  /* One note for each, so that rules which share their code stay alike. */
  if (!lowering->branch_notes)
    lowering->branch_notes = NEW_ARRAY(const Stmt *, model->counter_count);
  if (!lowering->branch_notes[id])
    lowering->branch_notes[id] = st_note((Note){.kind = NOTE_COUNT, .number = id}, OPERANDS(NULL));
  return lowering->branch_notes[id];
}
