package org.hatstand.internal.summary;

import java.math.BigDecimal;
import java.math.MathContext;
import java.math.RoundingMode;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import org.hatstand.internal.document.Document;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.Fact;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.text.Words;
import org.hatstand.subsets.FirstStage;
import org.hatstand.subsets.Stability;

/** Says how strong the instruments are, and what follows if they are weak. */
public final class StageText {
  private static final String ROBUST_TEST =
      "The Anderson-Rubin test, which allows for weak instruments, ";

  private StageText() {}

  /** Returns the warning that goes with any result, if the instruments are weak. */
  public static Optional<String> warning(Stages stages) {
    return Optional.of(stages.strength()).filter(Stages.Strength::isWeak).map(StageText::weak);
  }

  private static String weak(Stages.Strength strength) {
    return Double.isNaN(strength.f())
        ? "The instruments may be weak: the "
            + name(strength)
            + " is undefined, as it is with too few rows or clusters. So the usual tests can"
            + " mislead."
        : "The instruments are weak: the %s is %s, below %s. So the usual tests can mislead."
            .formatted(name(strength), figure(strength.f()), Words.number(Stages.WEAK));
  }

  private static String name(Stages.Strength strength) {
    return switch (strength.kind()) {
      case PLAIN -> "first-stage F";
      case EFFECTIVE -> "effective first-stage F";
      case CONDITIONAL -> "conditional first-stage F of " + strength.term();
    };
  }

  /** Three digits, or as many more as keep it below the limit. */
  public static String figure(double f) {
    return Double.isNaN(f)
        ? "undefined"
        : Double.isInfinite(f)
            ? "infinite"
            : Words.significant(f, f < Stages.WEAK ? Words.digitsApart(f, Stages.WEAK) : 3);
  }

  private static String p(double p, double alpha) {
    return Double.isNaN(p) ? "no p value" : Words.pBeside(p, alpha);
  }

  private static String gives(Stages.Strength strength, double p, double alpha) {
    String claim =
        strength.kind() == Stages.Strength.Kind.CONDITIONAL
            ? "the endogenous regressors together"
            : strength.term();
    return ROBUST_TEST + "gives " + p(p, alpha) + " for " + claim;
  }

  /** Words the facts about instruments, one entry for each. */
  public static List<String> of(InstrumentFacts found, double alpha) {
    return found.facts().stream().map(fact -> of(fact, alpha)).toList();
  }

  private static String of(Fact fact, double alpha) {
    if (fact instanceof Fact.WeakInstruments weak) {
      String least =
          weak.weakest()
              .map(
                  one ->
                      " Without "
                          + Sentences.named(one.unit(), one.deleted())
                          + " that F is "
                          + figure(one.f())
                          + ".")
              .orElse("");
      String after =
          changed(weak.test())
              .map(way -> ", but " + change(way, alpha))
              .orElseGet(() -> range(weak.test()));
      return weak(weak.strength())
          + least
          + " "
          + gives(weak.strength(), weak.test().p(), alpha)
          + after
          + ".";
    } else if (fact instanceof Fact.WeakenedInstruments one) {
      boolean several = one.deleted().length > 1;
      String unit = Sentences.named(one.unit(), one.deleted()) + (several ? " together" : "");
      String other =
          changed(one.test())
              .filter(any -> several || one.test().p() < alpha == one.pWithout() < alpha)
              .map(way -> " It gives " + change(way, alpha) + ".")
              .orElse("");
      return "The instruments become weak without %1$s: the %2$s goes from %3$s to %4$s. %5$s with %7$s, and %6$s without %7$s.%8$s"
          .formatted(
              unit,
              general(one.with()),
              figure(one.with().f()),
              figure(one.without().f()),
              gives(one.with(), one.test().p(), alpha),
              p(one.pWithout(), alpha),
              several ? "them" : "it",
              other);
    } else if (fact instanceof Fact.Unidentified one) {
      String with =
          one.with().isWeak()
              ? ""
              : " With it the " + name(one.with()) + " is " + figure(one.with().f()) + ".";
      return "The first stage rests on "
          + Sentences.named(one.unit(), one.deleted())
          + ": without it the model is not identified."
          + with;
    }
    Fact.StrongInstruments strong = (Fact.StrongInstruments) fact;
    if (Double.isInfinite(strong.strength().f())) {
      return "The instruments explain "
          + strong.strength().term()
          + " exactly, so this is least squares.";
    }
    return "The %s is %s, and at least %s without any one %s."
        .formatted(
            general(strong.strength()),
            figure(strong.strength().f()),
            atLeast(strong.least()),
            anyOne(strong.units(), strong.exact()));
  }

  private static String atLeast(double f) {
    return Double.isFinite(f)
        ? Words.number(new BigDecimal(f).round(new MathContext(3, RoundingMode.DOWN)).doubleValue())
        : figure(f);
  }

  /** Returns the kind of unit whose deletion changes the test most gravely, if any does. */
  private static Optional<Evidence.Deletions> changed(Fact.AndersonRubin test) {
    return test.followed().stream()
        .filter(way -> line(way).changes().compareTo(Stability.Change.BORDERLINE) <= 0)
        .min(Comparator.comparing(way -> line(way).changes()));
  }

  private static Stability line(Evidence.Deletions way) {
    return way.sensitivities().get(0).result();
  }

  private static String change(Evidence.Deletions way, double alpha) {
    return p(line(way).without().pValue(), alpha)
        + " without "
        + Sentences.named(way.unit(), line(way).deleted());
  }

  private static String range(Fact.AndersonRubin test) {
    List<Stability> lines = test.followed().stream().map(StageText::line).toList();
    if (lines.stream().anyMatch(line -> line.changes() != Stability.Change.NONE)) {
      return "";
    }
    return ", and p from %s to %s without any one %s"
        .formatted(
            Words.pValue(lines.stream().mapToDouble(Stability::pMin).min().orElseThrow()),
            Words.pValue(lines.stream().mapToDouble(Stability::pMax).max().orElseThrow()),
            anyOne(
                test.followed().stream().map(Evidence.Deletions::unit).toList(),
                lines.stream().allMatch(Stability::exhaustive)));
  }

  private static String anyOne(List<Unit> units, boolean all) {
    String listed =
        units.stream()
            .map(unit -> all ? unit.noun() : unit.plural())
            .collect(Collectors.joining(" or "));
    return all ? listed : "of the " + listed + " that matter most";
  }

  /** Compares the first stage of a fit and of a refit without some rows. */
  public static String compared(Stages with, Stages without, double alpha) {
    Stages.Strength before = with.strength(), after = without.strength();

    String text =
        "The %s is %s with these rows, and %s without them."
            .formatted(general(before), figure(before.f()), figure(after.f()));
    return before.isWeak() || after.isWeak()
        ? text
            + " Below "
            + Words.number(Stages.WEAK)
            + " the usual tests can mislead. "
            + gives(before, with.andersonRubin(), alpha)
            + " with them, and "
            + p(without.andersonRubin(), alpha)
            + " without."
        : text;
  }

  /** Says what is left of the first stage without the rows that flip a sign. */
  public static String flipped(Stages with, Stages without) {
    return "Without the rows that flip the sign, the %s goes from %s to %s."
        .formatted(
            general(with.strength()), figure(with.strength().f()), figure(without.strength().f()));
  }

  /** Names the figure without the regressor, which a deletion may change. */
  private static String general(Stages.Strength strength) {
    return strength.kind() == Stages.Strength.Kind.CONDITIONAL
        ? "least conditional first-stage F"
        : name(strength);
  }

  /** Lists each first stage with its range. */
  public static Document table(List<FirstStage> lines, Unit unit) {
    Document.Listing<FirstStage> table =
        new Document.Listing<>(lines)
            .column("term", FirstStage::term)
            .column("f", line -> Words.brief(line.f()))
            .column(
                lines.size() == 1 ? "f_effective" : "f_conditional",
                line -> Words.brief(lines.size() == 1 ? line.fEffective() : line.fConditional()))
            .column("f without one " + unit.noun(), line -> Words.range(line.fMin(), line.fMax()))
            .column(
                "least without",
                line -> line.deleted() < 0 ? "" : unit.labels().of(line.deleted()));
    Document document = new Document().add(table.grid(true));
    return lines.stream().allMatch(FirstStage::exhaustive)
        ? document
        : document.paragraph(
            "Only the " + unit.plural() + " most likely to matter were deleted.",
            Document.Tone.NOTE);
  }
}
