#include "verify/crosscheck/crosscheck.h"

#include "verify/check/verify.h"
#include "verify/crosscheck/peer_queries.h"

typedef struct {
  const Peer *peer;
  const Report *report;
  const SearchReport *ours;
  PeerRequest request;
  Comparison *comparison;
} Inquiry;

/* Where the files are kept, `part` names the folder of a second run for one search. */
static PeerResult ask(const Inquiry *inquiry, PeerResult (*run)(const PeerRequest *),
                      const Model *model, const char *part) {
  PeerRequest request = inquiry->request;
  request.model = model;
  if (request.folder) request.folder = format("%s%s", request.folder, part);
  const PeerResult result = run(&request);
  if (result.outcome == SEARCH_FAILED) fatal("%s", result.cause);
  return result;
}

static void settle(const Inquiry *inquiry, Agreement agreement, const char *remark) {
  inquiry->comparison->agreement = agreement;
  inquiry->comparison->remark = remark;
}

static const char *property_name(const Model *model, int property) {
  return property == PROPERTY_LIMIT ? "a limit of the model" : model->properties.items[property];
}

/* Replays the peer's trail on the unreduced model. Returns why it does not show the failure. */
static const char *replay_trail(const Inquiry *inquiry) {
  Comparison *const comparison = inquiry->comparison;
  const PeerResult *const result = &comparison->result;
  const Model *const plain = comparison->plain;
  if (result->property == PROPERTY_LIMIT) return NULL;
  Counterexample counterexample = {.property = plain->properties.items[result->property],
                                   .cycle_start = -1};
  EACH (i, result->moves.count) {
    Move move = result->moves.items[i];
    move.rule = &plain->rules.items[move.rule->id];
    PUSH(counterexample.moves, move);
  }
  if (result->property == plain->livelock)
    complete_counterexample(plain, result->property, &counterexample);
  const char *refutation = NULL;
  comparison->trace = replay(inquiry->report->protocol, plain, &counterexample, &refutation);
  return refutation;
}

static bool counts_match(uint64_t ours, const PeerResult *theirs) {
  const uint64_t difference = ours > theirs->states ? ours - theirs->states : theirs->states - ours;
  return difference <= (theirs->states_rounded ? ours / 10000000 : 0);
}

static void judge(const Inquiry *inquiry) {
  const Comparison *const comparison = inquiry->comparison;
  const PeerResult *const result = &comparison->result;
  const char *const title = inquiry->peer->title;
  if (result->outcome == SEARCH_INCOMPLETE) {
    settle(inquiry, UNDECIDED, result->cause);
  } else if (result->outcome == SEARCH_FOUND) {
    const char *const name = property_name(comparison->plain, result->property);
    const char *const refutation = replay_trail(inquiry);
    if (refutation)
      settle(inquiry, DISAGREE,
             format("%s finds a failure of %s, but its trail does not replay: %s", title, name,
                    refutation));
    else if (result->property != comparison->found)
      settle(inquiry, DISAGREE,
             format("%s finds a failure of %s that protocheck does not", title, name));
    else
      settle(inquiry, AGREE, NULL);
  } else if (comparison->found >= 0) {
    settle(inquiry, DISAGREE,
           format("%s does not find the failure of %s", title,
                  property_name(comparison->plain, comparison->found)));
  } else if (!counts_match(inquiry->ours->result.figures.states, result)) {
    settle(inquiry, DISAGREE,
           format("protocheck counts %s states and %s counts %s",
                  grouped(inquiry->ours->result.figures.states), title, grouped(result->states)));
  } else if (result->states_rounded) {
    settle(inquiry, AGREE, format("%s prints only eight digits of its count", title));
  } else {
    settle(inquiry, AGREE, NULL);
  }
}

/* A peer that cannot state livelock can still confirm that our trace leads into a trap. */
static void confirm_trap(const Inquiry *inquiry) {
  Comparison *const comparison = inquiry->comparison;
  const char *const title = inquiry->peer->title;
  const Trace *const trace = find_property(inquiry->report, "livelock")->trace;
  Inquiry small = *inquiry;
  small.request.expected_states = 0;
  PeerResult *const result = &comparison->result;
  *result = ask(&small, inquiry->peer->search, trap_check(trace), "");
  if (result->outcome == SEARCH_INCOMPLETE) {
    settle(inquiry, UNDECIDED, result->cause);
  } else if (result->outcome == SEARCH_FOUND) {
    settle(inquiry, DISAGREE, format("%s finds that protocheck's trace leads into no trap", title));
    result->outcome = SEARCH_INCOMPLETE;
  } else {
    settle(inquiry, AGREE, NULL);
    result->outcome = SEARCH_FOUND;
    result->property = comparison->found;
    comparison->livelock_method =
        format("%s followed protocheck's trace, and found no way out of its trap", title);
  }
}

static void rule_out_livelock(const Inquiry *inquiry) {
  Comparison *const comparison = inquiry->comparison;
  const char *const title = inquiry->peer->title;
  const PeerResult result =
      ask(inquiry, inquiry->peer->find_endless_run, inquiry->ours->result.reduced, "-livelock");
  if (result.outcome == SEARCH_INCOMPLETE) {
    settle(inquiry, UNDECIDED, result.cause);
  } else if (result.outcome == SEARCH_COMPLETE) {
    comparison->livelock = VERDICT_HOLDS;
    comparison->livelock_method =
        format("%s showed more: every run of involuntary steps drains", title);
  } else {
    comparison->livelock = VERDICT_SKIPPED;
    comparison->livelock_method = format(
        "involuntary steps can cycle, and %s cannot state that a way out exists; use --with rumur",
        title);
  }
}

static void compare(const Inquiry *inquiry) {
  Comparison *const comparison = inquiry->comparison;
  const Model *const model = inquiry->ours->result.reduced;
  const Peer *const peer = inquiry->peer;
  const int found = comparison->found;
  if (found >= 0 && found == model->livelock && peer->find_endless_run) {
    confirm_trap(inquiry);
    return;
  }
  comparison->result =
      ask(inquiry, peer->search, found < 0 ? model : only_property(model, found), "");
  judge(inquiry);
  if (model->livelock < 0) return;
  const bool complete = found < 0 && comparison->result.outcome == SEARCH_COMPLETE;
  if (peer->find_endless_run) {
    if (complete && comparison->agreement == AGREE) rule_out_livelock(inquiry);
  } else if (comparison->result.outcome != SEARCH_INCOMPLETE) {
    comparison->livelock = VERDICT_HOLDS;
    comparison->livelock_method = format("by %s's liveness, which states it exactly", peer->title);
  }
}

static PeerVerdict peer_verdict(const Crosscheck *check, const PropertyReport *ours) {
  PeerVerdict verdict = {.verdict = ours->verdict == VERDICT_SKIPPED ? VERDICT_SKIPPED
                                                                     : VERDICT_INCOMPLETE};
  bool cut_short = ours->verdict == VERDICT_INCOMPLETE;
  EACH (i, check->report->searches.count) {
    const Comparison *const compared = &check->searches[i];
    const PeerResult *const result = &compared->result;
    const int property = index_of(&compared->plain->properties, ours->name);
    if (!compared->asked || property < 0 || (compared->found >= 0 && compared->found != property))
      continue;
    const bool is_livelock = property == compared->plain->livelock;
    const char *const method = is_livelock ? compared->livelock_method : NULL;
    if (result->outcome == SEARCH_FOUND && result->property == property)
      return (PeerVerdict){.verdict = VERDICT_VIOLATED, .reason = method, .trace = compared->trace};
    if (result->outcome == SEARCH_COMPLETE)
      verdict = (PeerVerdict){.verdict = is_livelock ? compared->livelock : VERDICT_HOLDS,
                              .reason = method};
    cut_short |= result->outcome != SEARCH_COMPLETE;
  }
  return cut_short ? (PeerVerdict){.verdict = VERDICT_INCOMPLETE} : verdict;
}

static Strings properties_where(const Crosscheck *check, Verdict ours, Verdict theirs) {
  Strings names = {0};
  EACH (i, check->report->properties.count)
    if (check->report->properties.items[i].verdict == ours &&
        check->properties[i].verdict == theirs)
      PUSH(names, check->report->properties.items[i].name);
  return names;
}

/* For when each search that the peer ran agrees. */
static void sum_up(Crosscheck *check) {
  const char *const title = check->peer->title;
  const Strings violated = properties_where(check, VERDICT_VIOLATED, VERDICT_VIOLATED);
  const Strings confirmed = properties_where(check, VERDICT_HOLDS, VERDICT_HOLDS);
  const Strings unstated = properties_where(check, VERDICT_HOLDS, VERDICT_SKIPPED);
  const Strings open = properties_where(check, VERDICT_INCOMPLETE, VERDICT_INCOMPLETE);
  Text text = {0};
  if (violated.count) {
    check->agreement = AGREE;
    text_printf(&text, "both tools find the same violation: %s", join(&violated, ", "));
    if (open.count) text_printf(&text, "; neither finished %s", join(&open, ", "));
  } else if (open.count) {
    text_printf(&text, "neither tool finished %s", join(&open, ", "));
  } else if (unstated.count && confirmed.count == 1) {
    /* "protocol" alone was confirmed, which is not what the user asked about. */
    text_add(&text, "the counts of states are equal");
  } else {
    check->agreement = AGREE;
    text_printf(&text, "%s confirms %s, with equal counts of states", title,
                join(&confirmed, ", "));
  }
  if (unstated.count) text_printf(&text, "; %s cannot state %s here", title, join(&unstated, ", "));
  check->summary = text_string(&text);
}

/* The comparison that is furthest from agreeing; NULL if all that were made agree. */
static const Comparison *worst_comparison(const Crosscheck *check) {
  const Comparison *worst = NULL;
  EACH (i, check->report->searches.count) {
    const Comparison *const each = &check->searches[i];
    if (each->asked && each->agreement == DISAGREE) return each;
    if (each->asked && each->agreement != AGREE && !worst) worst = each;
  }
  return worst;
}

static void compare_searches(const Crosscheck *check, PeerRequest options) {
  const Report *const report = check->report;
  bool protocol_failed = false;
  EACH (i, report->searches.count) {
    Comparison *const comparison = &check->searches[i];
    const SearchResult *const ours = &report->searches.items[i].result;
    comparison->plain = ours->plain;
    comparison->found = ours->outcome == SEARCH_FOUND || ours->met_limit ? ours->property : -1;
    /* Once a step has failed the protocol, a complete search proves nothing. */
    comparison->asked =
        comparison->found >= 0 || (ours->outcome == SEARCH_COMPLETE && !protocol_failed);
    comparison->livelock = VERDICT_INCOMPLETE;
    protocol_failed |= comparison->found == PROPERTY_PROTOCOL;
    if (!comparison->asked) continue;
    Inquiry inquiry = {.peer = check->peer,
                       .report = report,
                       .ours = &report->searches.items[i],
                       .request = options,
                       .comparison = comparison};
    inquiry.request.expected_states = ours->figures.states;
    inquiry.request.breadth_first = true;
    /* Several threads do not keep to the shortest trail. */
    if (comparison->found >= 0) inquiry.request.threads = 1;
    if (options.folder) inquiry.request.folder = format("%s/search-%d", options.folder, i + 1);
    compare(&inquiry);
  }
}

Crosscheck crosscheck(const Job *job, const Model *litmus, const SearchSettings *settings,
                      const Peer *peer, PeerRequest options) {
  /* Counts are compared, so both sides must have the same states. */
  Job comparable = *job;
  comparable.merge = false;
  comparable.symmetry &= peer->has_symmetry;
  Report *const report = NEW(Report);
  *report = litmus ? verify_model(&comparable, litmus, settings) : verify(&comparable, settings);
  Crosscheck check = {.peer = peer,
                      .report = report,
                      .litmus = litmus,
                      .searches = NEW_ARRAY(Comparison, report->searches.count),
                      .properties = NEW_ARRAY(PeerVerdict, report->properties.count)};
  compare_searches(&check, options);
  EACH (i, report->properties.count)
    check.properties[i] = peer_verdict(&check, &report->properties.items[i]);
  const Comparison *const worst = worst_comparison(&check);
  if (worst) {
    check.agreement = worst->agreement;
    check.summary = worst->remark;
  } else {
    sum_up(&check);
  }
  return check;
}

ExitStatus agreement_status(Agreement agreement) {
  return agreement == AGREE ? EXIT_HOLDS : agreement == DISAGREE ? EXIT_VIOLATED : EXIT_INCOMPLETE;
}
