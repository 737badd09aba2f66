package org.hatstand.internal.summary;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hatstand.internal.findings.Conclusions;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.findings.Gaps;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Sensitivity.Loss;
import org.hatstand.internal.text.Words;
import org.hatstand.measures.Coefficient;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Stability;

/** Puts the facts about some conclusions in words, one entry for each. */
public record FactText(Conclusions about) {
  /** Words some facts. A move or a range that opens them says first that no test changes. */
  public List<String> of(List<? extends Fact> facts) {
    return IntStream.range(0, facts.size()).mapToObj(k -> of(facts.get(k), k == 0)).toList();
  }

  /** Words a fact, if there is one. */
  public List<String> of(Optional<? extends Fact> fact) {
    return of(fact.stream().toList());
  }

  private String of(Fact fact, boolean first) {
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
    } else if (fact instanceof Fact.ChangedTest test) {
      Stability line = test.line();
      String estimate = Sentences.change(line.with(), line.without());
      return change(line, false) + " Its estimate " + estimate + ".";
    } else if (fact instanceof Fact.Borderline test) {
      return change(test.line(), true);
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
    } else if (fact instanceof Fact.EstimateRange range) {
      String start = reassure ? noneChanges() + ". Without one" : "Without one " + about.unit;
      String ends = Words.range(range.line().estimateMin(), range.line().estimateMax());
      return start + ", " + range.line().with().term() + " runs from " + ends + ".";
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
    String before = with.term() + (was ? " is significant" : " is not significant");
    String link = was ? ", but not " : ", but is ";
    String after = "without " + units(line.deleted());
    if (without.pValue() < about.alpha && with.estimate() * without.estimate() < 0) {
      before += was ? "ly " + side(with) : "";
      link = ", but ";
      after += " it is significantly " + side(without);
    } else if (slight) {
      before = with.term() + " is borderline";
      link = was ? ": it is not significant " : ": it becomes significant ";
    }
    return before + " (" + p(with) + ")" + link + after + " (" + p(without) + ").";
  }

  private static String side(Coefficient line) {
    return line.estimate() > 0 ? "positive" : "negative";
  }

  private String more(Fact.MoreChanges more) {
    if (!more.borderline()) {
      return "One " + about.unit + " also changes the conclusion on " + terms(more.lines()) + ".";
    }
    String start = terms(more.lines()) + (more.lines().size() == 1 ? " is" : " are");
    String level = Words.number(about.alpha);
    return start + " borderline: one " + about.unit + " takes p just across " + level + ".";
  }

  private String move(Fact.LargeMove move) {
    Mover top = move.mover();
    String rows = units(top.positions()) + (top.rows().size() > 1 ? " together" : "");
    String size = Words.significant(top.shift(), top.shift() < 10 ? 3 : 2) + " standard errors";
    if (top.turns(about.alpha)) {
      size += top.with().pValue() < about.alpha ? ", and no longer" : ", and now";
      size += " significant at " + p(top.without());
    }
    String second = move.second().map(mover -> ", and " + move(mover)).orElse("");
    return "without " + rows + ", " + move(top) + " (" + size + ")" + second + ".";
  }

  private String move(Mover mover) {
    String name = (about.holds.among() == 1 ? "the slope of " : "") + mover.with().term();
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
              ? terms + " cannot be estimated without " + named + "."
              : terms + " each rest on one " + about.unit + ": " + named + ".";
    };
  }

  private String lost(Fact.LostTest lost) {
    Coefficient first = lost.lines().get(0).with();
    boolean alone = lost.lines().size() == 1;
    String why = lost.why().map(cause -> ", because then " + cause).orElse("");
    String start = hasNoTest(lost.lines()) + " without " + units(lost.gap().unit()) + why + ".";
    if (lost.gap().count() > 1) {
      String test = alone ? " Its test" : " The test of " + first.term();
      String others = Words.count(lost.gap().count() - 1, "other " + about.unit);
      return start + test + " also rests on " + others + ".";
    }
    String change = Sentences.change(first.estimate(), lost.gap().estimate());
    return alone ? start + " Its estimate " + change + "." : start;
  }

  private String holds(Fact.Holds holds) {
    List<String> parts = new ArrayList<>();
    for (boolean significant : new boolean[] {true, false}) {
      List<Stability> some =
          holds.lines().stream()
              .filter(line -> line.with().pValue() < about.alpha == significant)
              .toList();
      if (!some.isEmpty()) {
        boolean many = some.size() > 3 || terms(some).length() > 45;
        String subject = many ? Words.count(some.size(), "term") : terms(some);
        String verb = some.size() == 1 ? " stays " : " stay ";
        parts.add(subject + verb + (significant ? "significant" : "insignificant"));
      }
    }
    String unit = holds.exhaustive() ? about.unit : "of the " + about.unit + "s that matter most";
    String all = holds.among() == 1 ? "The conclusion holds" : "The conclusions hold";
    String opening = (holds.all() ? all : "Most conclusions hold") + " without any one " + unit;
    String start = holds.most() ? opening + ": " : "Without any one " + unit + ", ";
    return start + String.join(", and ", parts) + ".";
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
      String gone = more ? "all " + group.apart() + " of its outliers" : "the masked rows";
      String estimate = Sentences.change(change.with(), change.without());
      text += " Without " + gone + " " + change.with().term() + " " + estimate + ".";
    }
    return text;
  }

  private String noneChanges() {
    return about.holds.exhaustive()
        ? "No single " + about.unit + " changes a test"
        : "None of the " + about.unit + "s that matter most changes a test";
  }

  private static String hasNoTest(List<Stability> some) {
    return terms(some) + (some.size() == 1 ? " has" : " have") + " no test";
  }

  private static String terms(List<Stability> some) {
    return Words.list(some.stream().map(line -> line.with().term()).toList(), 4);
  }

  private String p(Coefficient line) {
    return Words.pBeside(line.pValue(), about.alpha);
  }

  private String units(long... positions) {
    return Sentences.named(about.unit, positions, about.labels);
  }
}
