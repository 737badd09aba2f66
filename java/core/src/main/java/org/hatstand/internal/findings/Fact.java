package org.hatstand.internal.findings;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import org.hatstand.checks.Check;
import org.hatstand.deletion.Status;
import org.hatstand.internal.hypothesis.Hypothesis;
import org.hatstand.internal.stability.Mover;
import org.hatstand.internal.stability.Sensitivity;
import org.hatstand.internal.stability.Sensitivity.Loss;
import org.hatstand.internal.stability.Stages;
import org.hatstand.rules.Finding;
import org.hatstand.subsets.Comparison;
import org.hatstand.subsets.Stability;

/**
 * Something that was found, with its numbers. A unit is a row or a cluster, by its position, and a
 * {@code why} is a clause that can follow "because".
 */
public sealed interface Fact {
  /** No conclusion is tested: the data separate, the fit does not converge, or has no refits. */
  record NothingTested(boolean refits, boolean converged) implements Fact {}

  /** Terms that have no test even with all rows. */
  record Untestable(List<Stability> lines, String why) implements Fact {}

  /** The coefficients of large factors, which are taken for controls. */
  record PassedOver(int coefficients, List<String> factors) implements Fact {}

  /** Terms of several columns whose single coefficients were not followed. */
  record JudgedJointly(List<String> terms) implements Fact {}

  /** Terms whose tests depend on the coding of the variables that they interact with. */
  record Conditional(List<String> terms) implements Fact {}

  /** One unit changes a term's sign or its significance. */
  record ChangedTest(Stability line) implements Fact {}

  /** One unit takes a term's p value just across α. */
  record Borderline(Stability line) implements Fact {}

  /**
   * One unit changes the significance of several of a term's effects, as in an event study.
   *
   * @param changed the effects that it changes, the one that moves furthest first
   * @param among the number of the term's effects
   * @param others the number that only other units change
   */
  record ChangedEffects(
      String term, long unit, List<Comparison.Change> changed, int among, int others)
      implements Fact {}

  /** More changed tests, or more borderline ones, than are told one by one. */
  record MoreChanges(List<Stability> lines, boolean borderline) implements Fact {}

  /** One row or a set moves an estimate far, and perhaps a second one less far. */
  record LargeMove(Mover mover, Optional<Mover> second) implements Fact {}

  /** Terms that have no estimate without some unit, by the cause. */
  record LostEstimates(Map<Loss, List<Sensitivity>> byCause) implements Fact {}

  /** Terms that keep an estimate without a unit, but no test. {@code gap} is the first one's. */
  record LostTest(List<Stability> lines, Sensitivity.TestLost gap, Optional<String> why)
      implements Fact {}

  /** The terms that were tested after every deletion that was tried and hold, among so many. */
  record Holds(List<Stability> lines, int among) implements Fact {
    public boolean all() {
      return lines.size() == among;
    }

    public boolean most() {
      return 2 * lines.size() > among;
    }

    public boolean exhaustive() {
      return lines.stream().allMatch(Stability::exhaustive);
    }
  }

  /**
   * Terms that hold without any one of several kinds of unit.
   *
   * @param holds their lines, with the ranges over all of these
   */
  record HoldsThroughout(Holds holds, List<Unit> units, Scope scope) implements Fact {}

  /** Which of the hypotheses a fact is about. */
  enum Scope {
    ALL,
    FIRST,
    OTHERS
  }

  /**
   * The headline is about the first term, or else the shakiest, and might have been about another.
   */
  record Choice(String another, boolean first) implements Fact {}

  /**
   * The instruments are weak with all rows.
   *
   * @param weakest the deletion that weakens them most, if it at least halves their F
   */
  record WeakInstruments(Stages.Strength strength, Optional<Weakest> weakest, AndersonRubin test)
      implements Fact {}

  /** The F that is left without a unit. */
  record Weakest(Unit unit, long deleted, double f) implements Fact {}

  /** The test that allows for weak instruments, and what each kind of deletion does to it. */
  record AndersonRubin(double p, List<Evidence.Deletions> followed) implements Fact {}

  /** The instruments become weak without a unit or a few rows, and the test then has this p. */
  record WeakenedInstruments(
      Unit unit,
      long[] deleted,
      Stages.Strength with,
      Stages.Strength without,
      AndersonRubin test,
      double pWithout)
      implements Fact {}

  /** The instruments identify nothing without one unit. */
  record Unidentified(Unit unit, long deleted, Stages.Strength with) implements Fact {}

  /** No deletion that was tried leaves the instruments weak. {@code exact} if all were tried. */
  record StrongInstruments(Stages.Strength strength, double least, List<Unit> units, boolean exact)
      implements Fact {}

  /** Groups that were too many to delete each. */
  record GroupsNotDeleted(Unit unit) implements Fact {}

  /** The checks that did not run, by the cause. */
  record Unchecked(Map<String, List<String>> byWhy) implements Fact {}

  /**
   * Outliers that hide each other from the single-row test.
   *
   * @param cleared the outliers of the single-row test that the robust fit finds no fault with
   * @param apart the number of outliers apart from the rest, hidden or not
   * @param change the term of interest that moves most without those
   */
  record MaskedGroup(long[] rows, long[] cleared, int apart, Optional<Comparison.Change> change)
      implements Fact {}

  /** A fault of the model. If it undermines the tests, they rest on errors that are too small. */
  record FailedCheck(Check check, boolean undermines) implements Fact {}

  /** The model, by its {@code kind}, has no leverages or residuals to judge rows by. */
  record NoRowMeasures(String kind) implements Fact {}

  /** The fit is in no state to judge rows by. */
  record RowsNotJudged(String why) implements Fact {}

  /**
   * The verdict on the rows. A fault is denied only for rows whose measures are defined.
   *
   * @param indispensable the rows that the model cannot be fitted without, if they matter
   * @param denied the faults that may be said to be absent
   * @param unjudged the faults that no row could be judged for, for the reason {@code why}
   * @param open the rows that leave another fault open, with these {@code statuses}
   */
  record RowCounts(
      Map<Finding, Long> found,
      int masked,
      long indispensable,
      List<Finding> denied,
      List<Finding> unjudged,
      String why,
      long open,
      List<Status> statuses)
      implements Fact {}

  /**
   * The rows to look at. The first are described.
   *
   * @param suspect whether a value looks like a recording error
   * @param decisive whether the results depend on the rows
   */
  record RowsToSee(long[] rows, List<NotableRow> described, boolean suspect, boolean decisive)
      implements Fact {}

  /**
   * What one row is, does and holds.
   *
   * @param findings packed as {@link Finding#isIn} reads them
   * @param effect empty if a conclusion names the row, and so has told that
   */
  record NotableRow(int findings, Optional<RowEffect> effect, RowValues values) implements Fact {}

  /**
   * What deleting one row does to a coefficient or a combination.
   *
   * @param loss why there is no estimate without the row, if there is none
   * @param scaleWithout s without the row, if that is its main effect
   */
  record RowEffect(
      Hypothesis on,
      Optional<Loss> loss,
      double estimate,
      double without,
      boolean approximate,
      OptionalDouble scaleWithout)
      implements Fact {}
}
