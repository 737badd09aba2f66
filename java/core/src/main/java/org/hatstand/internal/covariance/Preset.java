package org.hatstand.internal.covariance;

import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.hatstand.internal.covariance.Convention.ClusterFactor;
import org.hatstand.internal.covariance.Convention.Counted;
import org.hatstand.internal.covariance.Convention.RowFactor;
import org.hatstand.internal.covariance.Convention.Test;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.rows.Grouping;
import org.hatstand.internal.text.Choices;
import org.hatstand.rows.InputException;

/**
 * Standard errors as some program computes them. A request names it under "program", its kind of
 * errors under "program_errors", and each of its own options after "program_".
 *
 * @param name one of {@link Covariances#NAMES}
 * @param observed whether they are built on the observed information
 * @param countsRepeats whether n counts a row as often as its frequency says
 */
record Preset(String name, Convention convention, boolean observed, boolean countsRepeats) {
  private static final List<String> PROGRAMS =
      List.of("statsmodels", "pyfixest", "PanelOLS", "AbsorbingLS", "IV2SLS", "estimatr", "fixest");

  /** The links other than the canonical ones whose observed information is sure to be positive. */
  private static final Set<String> CONCAVE =
      Set.of("binomial probit", "binomial cloglog", "gamma log", "negative_binomial log");

  private static final Convention STATA_WITH_EFFECTS =
      new Convention(
          RowFactor.N_LESS_ONE, ClusterFactor.SMALLEST, Counted.LEVELS, 0, false, Test.CLUSTERS);

  private static final Convention UNCORRECTED =
      new Convention(RowFactor.NONE, ClusterFactor.NONE, Counted.LEVELS, 0, false, Test.NORMAL);

  Preset(String name, Convention convention) {
    this(name, convention, false, true);
  }

  /** Hatstand's own. */
  static Preset usual(String name) {
    return new Preset(name, Convention.usual(name));
  }

  static Preset of(
      String program, Request request, List<Grouping> clusters, List<Grouping> effects) {
    boolean clustered = !clusters.isEmpty();
    String kind = request.text("program_errors");
    return switch (PROGRAMS.get(Choices.index("program", program, PROGRAMS))) {
      case "statsmodels" -> statsmodels(kind, request);
      case "pyfixest" -> pyfixest(kind, request, clustered);
      case "fixest" -> FixestPreset.of(kind, request, clusters, effects);
      case "estimatr" -> estimatr(kind, clustered, effects);
      case "IV2SLS" -> iv2sls(kind, request.isTrue("program_debiased"));
      default -> linearmodels(kind, request, program.equals("AbsorbingLS"), effects);
    };
  }

  private static Preset statsmodels(String kind, Request request) {
    String family = request.optional("family").orElse("");
    boolean glm = !request.list("coefficient").isEmpty(), discrete = !glm && !family.isEmpty();
    boolean useT = request.isTrue("program_use_t");
    boolean corrects = request.flag("program_use_correction").orElse(true);
    boolean byClusters = request.flag("program_adjust_df").orElse(true) && useT;
    long aliased = request.whole("program_aliased", 0);
    // Hatstand's own tests are on the normal just where the dispersion is fixed.
    boolean usuallyT = !request.flag("fixed_dispersion").orElse(discrete);
    Test test = !useT ? Test.NORMAL : usuallyT ? Test.MODEL : Test.RESIDUAL;
    boolean concave = CONCAVE.contains(family + " " + request.optional("link").orElse(""));
    if (kind.matches("(?i)HC[0-3]")) {
      // For a GLM, statsmodels computes HC0 under all four names.
      String name = glm || discrete ? "HC0" : Covariances.checked(kind);
      return new Preset(name, Convention.usual(name).testing(test), concave, true);
    }
    if (kind.equals("cluster")) {
      Test tested = byClusters ? Test.CLUSTERS : test;
      if (!corrects) {
        return new Preset("CR0", Convention.usual("CR0").testing(tested), concave, true);
      }
      Convention convention =
          new Convention(
              RowFactor.N_LESS_ONE, ClusterFactor.EACH, Counted.NOT_NESTED, aliased, true, tested);
      return new Preset("CR1", convention, concave, false);
    }
    // The warning about any other kind is OwnFit's.
    if (!kind.equals("nonrobust") && request.optional("own_covariance").isEmpty()) {
      throw lacking(kind);
    }
    boolean usual = useT == usuallyT || !kind.equals("nonrobust");
    Convention convention = Convention.usual("classical").testing(usual ? Test.MODEL : test);
    return new Preset("classical", convention, concave && discrete, true);
  }

  private static Preset pyfixest(String kind, Request request, boolean clustered) {
    String name =
        switch (kind) {
          case "iid" -> "classical";
          case "hetero" -> "HC1";
          case "HC1", "HC2", "HC3", "CRV1", "CRV3" -> kind.replace("V", "");
          default -> throw lacking(kind);
        };
    List<String> countings = List.of("none", "nonnested", "full");
    int effects = Choices.index("k_fixef", request.text("program_k_fixef"), countings);
    boolean adjusts = request.isTrue("program_k_adj");
    ClusterFactor byWay =
        request.text("program_G_df").equals("min") ? ClusterFactor.SMALLEST : ClusterFactor.EACH;
    Convention convention =
        new Convention(
            !adjusts ? RowFactor.NONE : clustered ? RowFactor.N_LESS_ONE : RowFactor.N,
            request.isTrue("program_G_adj") && clustered ? byWay : ClusterFactor.NONE,
            List.of(Counted.SLOPES, Counted.LEVELS_NOT_NESTED, Counted.LEVELS).get(effects),
            0,
            request.isTrue("program_drop_singletons"),
            clustered ? Test.CLUSTERS : Test.RESIDUAL);
    return kind.equals("iid") && adjusts && effects > 0
        ? usual(name)
        : new Preset(name, convention);
  }

  /** Makes K equal the fitter's, in a way that follows the effects when a group is deleted. */
  private static Preset linearmodels(
      String kind, Request request, boolean absorbing, List<Grouping> effects) {
    boolean debiased = request.isTrue("program_debiased");
    String name = linearmodelsName(kind, debiased);
    long absorbed = request.whole("program_extra_df", 0);
    long theirs = absorbed + request.whole("program_nvar", 0) * (debiased ? 1 : 0);
    boolean byGroup = request.isTrue("program_group_debias");
    // Its tests count even the levels that others imply.
    boolean residual = theirs == request.whole("program_df_model", 0);
    if (absorbing && !debiased) {
      return new Preset(name, UNCORRECTED);
    }
    boolean byLevels = absorbing || absorbed != 0;
    long levels = Math.min(1, effects.size());
    levels += effects.stream().mapToLong(factor -> factor.levels() - 1).sum();
    boolean plain = name.equals("classical") && (byLevels || effects.isEmpty());
    RowFactor rows = byGroup ? RowFactor.N_LESS_ONE : RowFactor.N;
    ClusterFactor clusters = byGroup ? ClusterFactor.EACH : ClusterFactor.NONE;
    Counted counted = plain ? Counted.ALL : byLevels ? Counted.LEVELS : Counted.SLOPES;
    long extra = theirs - request.list("name").size() - (byLevels ? levels : 0);
    Test test = !debiased ? Test.NORMAL : residual && !plain ? Test.RESIDUAL : Test.MODEL;
    return new Preset(name, new Convention(rows, clusters, counted, extra, false, test));
  }

  private static Preset iv2sls(String kind, boolean debiased) {
    String name = linearmodelsName(kind, debiased);
    if (!debiased) {
      return new Preset(name, UNCORRECTED);
    }
    Convention clustered =
        new Convention(
            RowFactor.N_LESS_ONE, ClusterFactor.EACH, Counted.ALL, 0, false, Test.RESIDUAL);
    return name.equals("CR1") ? new Preset(name, clustered) : usual(name);
  }

  private static String linearmodelsName(String kind, boolean debiased) {
    return switch (kind.toLowerCase(Locale.ROOT)) {
      case "unadjusted", "homoskedastic" -> "classical";
      case "robust", "heteroskedastic" -> debiased ? "HC1" : "HC0";
      case "clustered" -> debiased ? "CR1" : "CR0";
      default -> throw lacking(kind);
    };
  }

  private static Preset estimatr(String kind, boolean clustered, List<Grouping> effects) {
    return switch (kind) {
      case "CR2" ->
          throw new InputException(
              "CR2 standard errors are not offered. Fit with se_type = \"stata\", or choose others"
                  + " here, as with vcov = \"CR3\".");
      case "none" -> usual("classical");
      case "stata" -> {
        if (!clustered) {
          yield usual("HC1");
        }
        yield effects.isEmpty() ? usual("CR1") : new Preset("CR1", STATA_WITH_EFFECTS);
      }
      default -> usual(Covariances.checked(kind));
    };
  }

  static InputException lacking(String kind) {
    return new InputException(
        kind
            + " standard errors are not offered. Fit with others, or choose them here, as with"
            + " vcov=\"HC1\" or cluster=.");
  }
}
