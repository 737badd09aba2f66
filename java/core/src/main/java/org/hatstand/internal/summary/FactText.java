package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.internal.findings.Conclusions;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.solver.Terms;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Sensitivity.Loss;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Stability;

/** Puts the facts about some conclusions in words, one entry for each. */
public record FactText(Conclusions about, boolean weakInstruments) {
  public FactText(Conclusions about) {
    this(about, false);
  }

  /** A test that weak instruments undermine is no conclusion, however stable it is. */
  private String holding(boolean one, String on) {
    if (weakInstruments) {
      return one
          ? "The usual test" + on + " does not change"
          : "The usual tests" + on + " do not change";
    }
    return one ? "The conclusion" + on + " holds" : "The conclusions" + on + " hold";
  }

  /** Words some facts. A move that opens them says first that no test changes. */
  public List<String> of(List<? extends Fact> facts) {
    return IntStream.range(0, facts.size()).mapToObj(k -> of(facts.get(k), k == 0)).toList();
  }

  /** Words a fact, if there is one. */
  public List<String> of(Optional<? extends Fact> fact) {
    return of(fact.stream().toList());
  }

  /** Words one fact. If it comes {@code first}, it may say that no test changes. */
  String of(Fact fact, boolean first) {
    boolean reassure = first && about.holds.all();
    if (fact instanceof Fact.NothingTested none) {
      return nothingTested(none) + " no conclusion is tested.";
    } else if (fact instanceof Fact.Untestable some) {
      boolean all = some.lines().size() == about.holds.among() && some.lines().size() > 1;
      String start = all ? "No conclusion can be tested" : hasNoTest(some.lines());
      return start + ", because " + some.why() + ".";
    } else if (fact instanceof Fact.PassedOver controls) {
      String count = Words.count(controls.coefficients(), "coefficient");
      String why =
          "A factor with so many levels is taken for a control, unless you name it as the term.";
      return "Not tested: " + count + " of " + Words.list(controls.factors(), 3) + ". " + why;
    } else if (fact instanceof Fact.JudgedJointly some) {
      boolean one = some.terms().size() == 1;
      return Words.list(some.terms(), 4)
          + (one ? " is judged by its joint test" : " are judged by their joint tests")
          + ", and not coefficient by coefficient.";
    } else if (fact instanceof Fact.Conditional some) {
      return Words.list(some.terms(), 4)
          + (some.terms().size() == 1
              ? " is part of an interaction, so it is"
              : " are parts of an interaction, so each is")
          + " tested where the other part is coded 0, as at a reference level.";
    } else if (fact instanceof Fact.ChangedTest test) {
      Stability line = test.line();
      return change(line, false) + estimate(line.with(), line.without()) + others(line);
    } else if (fact instanceof Fact.ChangedEffects effects) {
      return effects(effects);
    } else if (fact instanceof Fact.Borderline test) {
      return change(test.line(), true) + others(test.line());
    } else if (fact instanceof Fact.MoreChanges more) {
      return more(more);
    } else if (fact instanceof Fact.LargeMove move) {
      return reassure ? noneChanges() + ", but " + move(move) : Words.capital(move(move));
    } else if (fact instanceof Fact.LostEstimates lost) {
      return lost.byCause().entrySet().stream()
          .map(some -> lost(some.getKey(), some.getValue()))
          .collect(Collectors.joining(" "));
    } else if (fact instanceof Fact.LostTest lost) {
      return lost(lost);
    } else if (fact instanceof Fact.Holds holds) {
      return holds(holds);
    } else if (fact instanceof Fact.HoldsThroughout all) {
      return holds(all);
    } else if (fact instanceof Fact.GroupsNotDeleted many) {
      return "Not tested: the deletion of each "
          + many.unit().noun()
          + ", which would take long. Ask for the stability by "
          + many.unit().noun()
          + ".";
    } else if (fact instanceof Fact.MaskedGroup group) {
      return masked(group);
    }
    throw new IllegalArgumentException(fact + " is no conclusion.");
  }

  private static String nothingTested(Fact.NothingTested none) {
    if (!none.refits()) {
      return "This fit cannot be refitted, so changes are one-step approximations and";
    }
    return none.converged()
        ? "The data separate, so no term of interest has a finite estimate and"
        : "The fit did not converge, so";
  }

  private String change(Stability line, boolean slight) {
    Coefficient with = line.with();
    Coefficient without = line.without();
    boolean was = with.pValue() < about.alpha;
    String significant = isJoint(with) ? "jointly significant" : "significant";
    String before = with.term() + (was ? " is " : " is not ") + significant;
    String link = was ? ", but not " : about.unit.isRow() ? ", but is " : ", but becomes so ";
    String after = "without " + units(line.deleted());
    if (without.pValue() < about.alpha && with.estimate() * without.estimate() < 0) {
      before += was ? "ly " + side(with) : "";
      link = ", but ";
      after += " it is significantly " + side(without);
    } else if (slight) {
      before = (isJoint(with) ? "The joint test of " : "") + with.term() + " is borderline";
      link = was ? ": it is not significant " : ": it becomes significant ";
    }
    return before + " (" + p(with) + ")" + link + after + " (" + p(without) + ").";
  }

  /** One unit among many that do the same is no culprit. */
  private String others(Stability line) {
    Sensitivity term =
        about.sensitivities.stream()
            .filter(one -> one.hypothesis.name.equals(line.with().term()))
            .findFirst()
            .orElseThrow();
    long count = term.changing() - 1;
    String units =
        count == 1
            ? "1 other " + unit() + " changes"
            : Words.count(count, "other").replaceFirst("s$", " ") + about.unit.plural() + " change";
    return count < 1 ? "" : (term.triedEach() ? " " : " At least ") + units + " the test too.";
  }

  private static boolean isJoint(Coefficient line) {
    return line.isAliased();
  }

  private static String estimate(Coefficient with, Coefficient without) {
    double shift = Math.abs(with.estimate() - without.estimate()) / with.stdError();
    String size = shift >= 1 ? " (" + errors(shift) + ")" : "";
    return isJoint(with) ? "" : " Its estimate " + Sentences.change(with, without) + size + ".";
  }

  private static String errors(double shift) {
    return (Words.significant(shift, shift < 10 ? 3 : 2) + " standard errors")
        .replaceFirst("^(1 .*)s$", "$1");
  }

  private String effects(Fact.ChangedEffects effects) {
    Comparison.Change furthest = effects.changed().get(0);
    String others =
        effects.others() == 0
            ? ""
            : " Other " + about.unit.plural() + " change " + effects.others() + " more.";
    return "Without %s, %s of the %s effects in %s change significance, and %s %s.%s"
        .formatted(
            units(effects.unit()),
            effects.changed().size(),
            effects.among(),
            effects.term(),
            furthest.with().term(),
            Sentences.change(furthest.with(), furthest.without()),
            others);
  }

  private static String side(Coefficient line) {
    return line.estimate() > 0 ? "positive" : "negative";
  }

  private String more(Fact.MoreChanges more) {
    if (!more.borderline()) {
      return "One " + unit() + " also changes the conclusion on " + terms(more.lines()) + ".";
    }
    String start = terms(more.lines()) + (more.lines().size() == 1 ? " is" : " are");
    String level = Words.number(about.alpha);
    return start
        + " borderline: leaving out a single "
        + unit()
        + " can take p just across "
        + level
        + ".";
  }

  private String move(Fact.LargeMove move) {
    Mover top = move.mover();
    String rows = units(top.positions()) + (top.rows().size() > 1 ? " together" : "");
    String size =
        errors(top.shift())
            + (top.with().estimate() * top.without().estimate() < 0 ? ", to the other sign" : "");
    if (top.turns(about.alpha)) {
      size += top.with().pValue() < about.alpha ? ", and no longer" : ", and now";
      size += " significant at " + p(top.without());
    }
    String second = move.second().map(mover -> ", and " + move(mover)).orElse("");
    return "without " + rows + ", " + move(top) + " (" + size + ")" + second + ".";
  }

  private String move(Mover mover) {
    Terms terms = mover.hypothesis().given().terms();
    String name =
        (terms.predictors().length == 1 && !mover.hypothesis().isRecombined()
                ? "the slope of "
                : "")
            + mover.with().term();
    return name + " " + Sentences.change(mover.with(), mover.without());
  }

  private String lost(Loss cause, List<Sensitivity> some) {
    long[] units = some.stream().mapToLong(Sensitivity::lostWithout).distinct().toArray();
    String named = units(units);
    String terms = terms(Gaps.lines(some));
    String without = "Without " + (units.length == 1 ? "" : "one of ") + named;
    return switch (cause) {
      case SEPARATION ->
          without + " the data separate, and there is no finite estimate of " + terms + ".";
      case NO_CONVERGENCE ->
          without + " the fit does not converge, so there is no estimate of " + terms + ".";
      case RANK ->
          units.length == 1
              ? terms
                  + " cannot be estimated without "
                  + named
                  + "."
                  + (isClustered(some)
                      ? " A clustered test that rests on one cluster is not valid."
                      : "")
              : terms + " each rest on one " + unit() + ": " + named + ".";
    };
  }

  private boolean isClustered(List<Sensitivity> some) {
    boolean clusters =
        some.get(0).hypothesis.given().covariance().clusters().stream()
            .anyMatch(
                way ->
                    about
                        .unit
                        .groupOfRow()
                        .filter(groups -> Arrays.equals(groups, way.codes()))
                        .isPresent());
    return clusters && some.stream().anyMatch(one -> !one.isJoint() && one.whyUntested().isEmpty());
  }

  private String lost(Fact.LostTest lost) {
    Coefficient first = lost.lines().get(0).with();
    boolean alone = lost.lines().size() == 1;
    String why = lost.why().map(cause -> ", because then " + cause).orElse("");
    String start = hasNoTest(lost.lines()) + " without " + units(lost.gap().unit()) + why + ".";
    if (lost.gap().count() > 1) {
      String test = alone ? " Its test" : " The test of " + first.term();
      String others =
          lost.gap().count() == 2
              ? "1 other " + unit()
              : Words.count(lost.gap().count() - 1, "other").replace("others", "other ")
                  + about.unit.plural();
      return start + test + " also rests on " + others + ".";
    }
    String change = Sentences.change(first.estimate(), lost.gap().estimate());
    return alone && !isJoint(first) ? start + " Its estimate " + change + "." : start;
  }

  private String holds(Fact.Holds holds) {
    String unit =
        holds.exhaustive() ? unit() : "of the " + about.unit.plural() + " that matter most";
    return holds(holds, unit, holding(holds.among() == 1, ""));
  }

  private String holds(Fact.HoldsThroughout all) {
    Fact.Holds holds = all.holds();
    List<String> kinds =
        all.units().stream().map(unit -> holds.exhaustive() ? unit.noun() : unit.plural()).toList();
    String units = String.join(" or ", kinds);
    String unit = holds.exhaustive() ? units : "of the " + units + " that matter most";
    boolean one = holds.among() == 1;
    if (all.scope() == Fact.Scope.OTHERS) {
      return "The other tests do not change without any one " + unit + ": " + staying(holds) + ".";
    }
    String on = all.scope() == Fact.Scope.FIRST ? " on " + terms(holds.lines()) : "";
    String opening = holding(one, on);
    Stability line = holds.lines().get(0);
    if (!one) {
      return holds.all() || on.isEmpty()
          ? holds(holds, unit, opening)
          : "Without any one " + unit + ", " + staying(holds) + ".";
    }
    String p = " (" + pValues(line) + ")";
    String range =
        isJoint(line.with())
            ? ""
            : ", and runs from " + Words.range(line.estimateMin(), line.estimateMax());
    String subject = on.isEmpty() ? line.with().term() : "it";
    return opening
        + " without any one "
        + unit
        + ": "
        + subject
        + " stays "
        + state(holds.lines(), line.with().pValue() < about.alpha)
        + p
        + range
        + ".";
  }

  private String holds(Fact.Holds holds, String unit, String allHold) {
    String most =
        weakInstruments ? "Most of the usual tests do not change" : "Most conclusions hold";
    String opening = (holds.all() ? allHold : most) + " without any one " + unit;
    return (holds.most() ? opening + ": " : "Without any one " + unit + ", ")
        + staying(holds)
        + ".";
  }

  private String pValues(Stability line) {
    String least = Words.pBeside(line.pMin(), about.alpha),
        most = Words.pBeside(line.pMax(), about.alpha);
    if (least.equals(most)) {
      return most;
    }
    return least.startsWith("p = ")
        ? "p from " + least.substring(4) + " to " + most.substring(4)
        : most.replace("=", "at most");
  }

  private static String state(List<Stability> some, boolean significant) {
    boolean joint = some.stream().allMatch(line -> isJoint(line.with()));
    return (joint ? "jointly " : "") + (significant ? "significant" : "insignificant");
  }

  private String staying(Fact.Holds holds) {
    List<String> parts = new ArrayList<>();
    for (boolean significant : new boolean[] {true, false}) {
      List<Stability> all =
          holds.lines().stream()
              .filter(line -> line.with().pValue() < about.alpha == significant)
              .toList();
      boolean many = all.size() > 3 || terms(all).length() > 45;
      // In one list, the parts of a joint test would read as claims of their own.
      for (List<Stability> some :
          all.stream()
              .collect(Collectors.partitioningBy(line -> !many && isJoint(line.with())))
              .values()) {
        if (!some.isEmpty()) {
          String subject = many ? Words.count(some.size(), "term") : terms(some);
          parts.add(subject + (some.size() == 1 ? " stays " : " stay ") + state(some, significant));
        }
      }
    }
    return String.join(", and ", parts);
  }

  private String masked(Fact.MaskedGroup group) {
    String count = Words.count(group.rows().length, "masked outlier");
    String text = "A robust fit finds " + count + " that the single-row test misses: ";
    text += units(group.rows()) + ".";
    if (group.cleared().length > 0) {
      text += " It finds no fault with " + units(group.cleared()) + ".";
    }
    if (group.change().isPresent()) {
      Comparison.Change change = group.change().get();
      boolean more = group.apart() > group.rows().length;
      String all = group.apart() == 2 ? "both" : "all " + group.apart();
      String gone = more ? all + " of its outliers" : "the masked rows";
      String estimate = Sentences.change(change.with(), change.without());
      text += " Without " + gone + " " + change.with().term() + " " + estimate + ".";
    }
    return text;
  }

  private String noneChanges() {
    return about.holds.exhaustive()
        ? "No single " + unit() + " changes a test"
        : "None of the " + about.unit.plural() + " that matter most changes a test";
  }

  private static String hasNoTest(List<Stability> some) {
    return terms(some) + (some.size() == 1 ? " has" : " have") + " no test";
  }

  private static String terms(List<Stability> some) {
    return Words.list(
        some.stream().map(line -> line.with().term()).toList(), some.size() == 5 ? 5 : 4);
  }

  private String p(Coefficient line) {
    return Words.pBeside(line.pValue(), about.alpha);
  }

  private String units(long... positions) {
    return Sentences.named(about.unit, positions);
  }

  private String unit() {
    return about.unit.noun();
  }
}
