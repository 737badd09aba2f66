package org.hatstand.cli;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.hatstand.internal.findings.SummaryOptions;
import org.hatstand.internal.query.ByGroup;
import org.hatstand.internal.query.ChecksQuery;
import org.hatstand.internal.query.FirstStageQuery;
import org.hatstand.internal.query.Flags;
import org.hatstand.internal.query.FragilityQuery;
import org.hatstand.internal.query.MaskedOutliers;
import org.hatstand.internal.query.Query;
import org.hatstand.internal.query.RobustnessQuery;
import org.hatstand.internal.query.StabilityQuery;
import org.hatstand.internal.query.Study;
import org.hatstand.internal.query.Verdict;
import org.hatstand.internal.query.Without;
import org.hatstand.internal.request.InputRules;
import org.hatstand.internal.text.FrontEndSyntax;
import org.hatstand.rules.RuleSet;

/** Which queries the command line's flags stand for. */
final class QueryFlags {
  /** The tables that --table can ask for with no other flag. */
  static final List<String> UNASKED =
      List.of("stability", "first_stage", "checks", "verdict", "flags", "masked", "robustness");

  private QueryFlags() {}

  static List<Query<?>> asked(
      Arguments arguments, ModelData data, SummaryOptions options, Study study) {
    List<Query<?>> queries = new ArrayList<>();
    if (arguments.writing.paperFormat().isPresent()) {
      return queries;
    } else if ("robustness".equals(arguments.writing.table)) {
      queries.add(robustness(arguments, data, options));
    }
    RuleSet rules = options.rules();
    if ("verdict".equals(arguments.writing.table)) {
      queries.add(new Verdict(rules));
    }
    boolean ownRules = arguments.rules != null || !arguments.thresholds.isEmpty();
    if ((ownRules && arguments.writing.format() == OutputArguments.Format.JSON)
        || "flags".equals(arguments.writing.table)) {
      queries.add(new Flags(rules));
    }
    boolean json = arguments.writing.format() == OutputArguments.Format.JSON;
    List<String> joint = Results.splitTerms(arguments.joint, study);
    Query<?> stability =
        new StabilityQuery(options.terms(), joint, false, data.groups(), arguments.alpha);
    boolean shown =
        json
            || (data.groups().isPresent()
                && arguments.writing.format() == OutputArguments.Format.TEXT);
    if ("stability".equals(arguments.writing.table)
        || !joint.isEmpty()
        || (shown && study.canAnswer(stability))) {
      queries.add(stability);
    }
    Query<?> firstStage = new FirstStageQuery(data.groups());
    if ("first_stage".equals(arguments.writing.table) || (shown && study.canAnswer(firstStage))) {
      queries.add(firstStage);
    }
    if ("checks".equals(arguments.writing.table) || json) {
      queries.add(new ChecksQuery(arguments.masked));
    }
    if (arguments.without != null || !arguments.withoutGroups.isEmpty()) {
      long[] rows = arguments.without == null ? new long[0] : data.positions(arguments.without);
      queries.add(new Without(rows, arguments.withoutGroups, data.groups(), arguments.group));
    }
    data.groups().ifPresent(groups -> queries.add(new ByGroup(groups)));
    InputRules.requireTermToProve(
        arguments.prove && !"robustness".equals(arguments.writing.table),
        arguments.fragility,
        FrontEndSyntax.COMMAND_LINE);
    if (arguments.fragility != null) {
      queries.add(new FragilityQuery(arguments.fragility, arguments.limit, arguments.prove));
    }
    if (Boolean.TRUE.equals(arguments.masked) || "masked".equals(arguments.writing.table)) {
      queries.add(new MaskedOutliers(arguments.alpha));
    }
    return queries;
  }

  static RobustnessQuery robustness(Arguments arguments, ModelData data, SummaryOptions options) {
    return new RobustnessQuery(
        options.terms(),
        data.groups(),
        arguments.group,
        true,
        arguments.limit,
        arguments.prove,
        Objects.requireNonNullElse(arguments.writing.digits, RobustnessQuery.USUAL_DIGITS));
  }
}
