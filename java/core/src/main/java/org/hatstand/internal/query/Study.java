package org.hatstand.internal.query;

import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import org.hatstand.internal.checks.ResponseShape;
import org.hatstand.internal.document.Answer;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.findings.Evidence;
import org.hatstand.internal.findings.FirstTerm;
import org.hatstand.internal.findings.InstrumentFacts;
import org.hatstand.internal.findings.Sampling;
import org.hatstand.internal.findings.Unit;
import org.hatstand.internal.formulas.Constants;
import org.hatstand.internal.hypothesis.Hypotheses;
import org.hatstand.internal.measures.OwnFit;
import org.hatstand.internal.measures.Typical;
import org.hatstand.internal.model.Analysis;
import org.hatstand.internal.model.Facet;
import org.hatstand.internal.model.Facet.Refits;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.Scan;
import org.hatstand.internal.model.Subject;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.request.TwoPartFormula;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.stability.Stages;
import org.hatstand.internal.summary.StageText;
import org.hatstand.internal.text.Lists;
import org.hatstand.measures.ModelSummary;
import org.hatstand.rows.InputException;

/**
 * What a front end builds: a model on some rows, in the user's words. It is fitted when a query
 * first needs that, and remembers each query's result. For one thread.
 */
public final class Study {
  private final Subject subject;
  private final Naming naming;
  private final double alpha;
  private final Optional<OwnFit> ownFit;
  private final Map<Query<?>, Object> results = new HashMap<>();
  private Remarks remarks;
  private Analysis analysis;
  private ModelSummary summary;
  private TermGroups termGroups;
  private Hypotheses hypotheses;
  private Sampling sampling;
  private Optional<Stages> stages;
  private Typical typical;
  private ResponseShape responseShape;

  /** Takes what the front end noticed, and the user's own fit if there is one to reproduce. */
  public Study(
      Subject subject, Naming naming, double alpha, Remarks remarks, Optional<OwnFit> ownFit) {
    this.subject = subject;
    this.naming = naming;
    this.alpha = Constants.checkAlpha(alpha);
    this.remarks = remarks;
    this.ownFit = ownFit;
  }

  /** Takes a model that the front end has nothing to say about. */
  public Study(Subject subject, Naming naming, double alpha) {
    this(subject, naming, alpha, Remarks.NONE, Optional.empty());
  }

  /** Takes a model that has been fitted already. */
  public Study(Analysis analysis, Naming naming, double alpha) {
    this(Subject.none(analysis.estimate().model()), naming, alpha);
    this.analysis = analysis;
  }

  /** Returns a query's result, or refuses the query by name if the model cannot answer it. */
  @SuppressWarnings("unchecked") // Each result is stored under the query that gave it.
  public <R> R run(Query<R> query) {
    if (!results.containsKey(query)) {
      requireOffered(query);
      if (!canAnswer(query)) {
        String name = Queries.needs(query).name();
        throw new InputException(
            name + " compares refits with the fit, and that did not converge.");
      }
      results.put(query, inUsersWords(() -> query.run(this)));
    }
    return (R) results.get(query);
  }

  /** Forgets the results that a later request has no use for, and all of them if they are many. */
  public void forgetPassing() {
    boolean many = results.size() > 32;
    results.keySet().removeIf(query -> many || !query.isLasting());
  }

  /** Returns a query's tables and words. */
  public <R> Answer answer(Query<R> query) {
    return query.present(run(query), this);
  }

  /** Returns the kind of model, without fitting it. */
  public Model model() {
    return subject.model();
  }

  /** Returns the fit. */
  public Analysis analysis() {
    if (analysis == null) {
      scan(rows -> Scan.each(tile -> {}));
    }
    return analysis;
  }

  /** Scans the rows: while they are fitted if that is still to do, which saves a pass. */
  public <A> A scan(Function<Rows, Scan<A>> scan) {
    if (analysis != null) {
      return analysis.scan(scan.apply(analysis.rows()));
    }
    if (ownFit.isEmpty()) {
      remarks =
          remarks.and(
              List.of(),
              TwoPartFormula.check(naming.title(), model().absorbed(), naming.variables()));
    }
    Analysis.WithResult<A> fitted = inUsersWords(() -> subject.fit(scan));
    ownFit.ifPresent(own -> remarks = remarks.and(List.of(), own.check(fitted.analysis())));
    analysis = fitted.analysis();
    return fitted.result();
  }

  public ModelSummary summary() {
    if (summary == null) {
      summary = summary(this::termsOfInterest);
    }
    return summary;
  }

  private ModelSummary summary(Supplier<int[]> ofInterest) {
    List<String> ofErrors = analysis().inference().warnings(analysis(), ofInterest);
    return new ModelSummary(analysis(), Lists.concat(weakInstruments(), ofErrors), new BitSet());
  }

  /** Returns the first stages, if the model has instruments. */
  Optional<Stages> stages() {
    if (stages == null) {
      stages = Stages.of(analysis());
    }
    return stages;
  }

  /** Returns the warning that the instruments are weak, if they are. */
  List<String> weakInstruments() {
    return stages().flatMap(StageText::warning).stream().toList();
  }

  /** Returns what some kinds of deletion show of the instruments. */
  InstrumentFacts instrumentFacts(List<Evidence.Deletions> ways, double level) {
    return stages()
        .map(
            own ->
                InstrumentFacts.of(
                    analysis(),
                    own,
                    ways,
                    unit -> run(new FirstStageQuery(unit.groupOfRow())),
                    level))
        .orElse(InstrumentFacts.NONE);
  }

  /** Refuses a query by name, without any work, if the model lacks what it needs. */
  public void requireOffered(Query<?> query) {
    model().require(Queries.needs(query).name(), Queries.needs(query).facets());
  }

  /** Tells whether the model offers what a query needs. */
  public boolean canAnswer(Query<?> query) {
    List<Class<? extends Facet>> needs = Queries.needs(query).facets();
    return model().facets().hasAll(needs)
        && (!needs.contains(Refits.class) || analysis().estimate().converged());
  }

  public TermGroups termGroups() {
    if (termGroups == null) {
      termGroups = naming.terms().completed(analysis(), naming.title());
    }
    return termGroups;
  }

  /** Returns the columns of the usual terms of interest. */
  public int[] termsOfInterest() {
    return termGroups().ofInterest(analysis().terms());
  }

  public Hypotheses hypotheses() {
    if (hypotheses == null) {
      hypotheses = new Hypotheses(analysis(), termGroups());
    }
    return hypotheses;
  }

  public Sampling sampling() {
    if (sampling == null) {
      sampling = Sampling.of(analysis(), naming, termGroups());
    }
    return sampling;
  }

  /** Returns the user's own grouping as a unit. */
  Unit groups(String name, Optional<int[]> groupOfRow) {
    return new Unit(name, naming.groups(), groupOfRow);
  }

  /** Returns the groups of a query as a unit, or without any the rows. */
  Unit unit(Optional<int[]> groups) {
    return groups.isPresent() ? groups("group", groups) : Unit.rows(naming.rows());
  }

  /** Returns the columns that lead where no term is named, or none. */
  Set<Integer> firstTerm() {
    return FirstTerm.of(analysis(), termGroups(), sampling(), naming.title());
  }

  public Typical typical() {
    if (typical == null) {
      typical = new Typical(analysis());
    }
    return typical;
  }

  public ResponseShape responseShape() {
    if (responseShape == null) {
      responseShape = new ResponseShape(analysis(), typical());
    }
    return responseShape;
  }

  /** Returns the front end's notices and warnings, then the fit's. */
  public Remarks remarks() {
    ModelSummary model = summary();
    return remarks.and(model.notices(), model.warnings());
  }

  /** Returns the warnings, with those about standard errors made for other terms of interest. */
  List<String> warningsFor(int[] columns) {
    return remarks.and(List.of(), summary(() -> columns).warnings()).warnings();
  }

  public Naming naming() {
    return naming;
  }

  /** Returns the level of tests. */
  public double alpha() {
    return alpha;
  }

  private <T> T inUsersWords(Supplier<T> work) {
    try {
      return work.get();
    } catch (InputException e) {
      throw TwoPartFormula.explained(
          e.naming(naming.rows()), ownFit.isEmpty() && analysis == null ? naming.title() : "");
    }
  }
}
