package org.hatstand.internal.query;

import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.hatstand.internal.covariance.Covariances;
import org.hatstand.internal.document.Naming;
import org.hatstand.internal.document.Remarks;
import org.hatstand.internal.measures.Evaluator;
import org.hatstand.internal.measures.OwnFit;
import org.hatstand.internal.model.Covariance;
import org.hatstand.internal.model.Model;
import org.hatstand.internal.model.TermGroups;
import org.hatstand.internal.request.Request;
import org.hatstand.internal.request.RequestRows;
import org.hatstand.internal.request.Transport;
import org.hatstand.internal.rows.LocalRows;
import org.hatstand.internal.rows.Parallel;
import org.hatstand.internal.rows.Role;
import org.hatstand.internal.rows.Rows;
import org.hatstand.internal.rows.WithIntercept;
import org.hatstand.rows.RowSource;

/** Builds the study that a request describes. */
public final class Studies {
  private Studies() {}

  /** Reads everything but the queries. No work is done yet. */
  public static Study from(Request request) {
    Transport transport = request.transport();
    Naming naming =
        new Naming(
            request.optional("title").orElse(Naming.PLAIN.title()),
            request.optional("response").orElse(Naming.PLAIN.response()),
            transport.labels("rows", request),
            transport.labels("groups", request),
            transport.labels("clusters", request),
            TermGroups.from(request),
            request.choice("typing", Naming.PLAIN.syntax()));
    return new Study(
        subject(request),
        naming,
        alpha(request),
        new Remarks(request.list("notice"), request.list("warning")),
        OwnFit.from(request));
  }

  private static Subject subject(Request request) {
    Model model = Models.from(request);
    Covariance covariance = Covariances.from(request);
    int threads = threads(request);
    if (!request.has(Role.RESPONSE.name())) {
      return Subject.none(model);
    }
    List<Role> roles = Role.usualAnd(model.roles());
    RowSource source = new RequestRows(request, roles);
    Function<RowSource, Rows> reader = given -> new LocalRows(given, roles, threads);
    Optional<String> intercept = request.optional("add_intercept");
    if (request.isTrue("unless_constant") && intercept.isPresent()) {
      return Subject.withIntercept(source, intercept.get(), reader, model, covariance);
    }
    RowSource whole =
        intercept.<RowSource>map(name -> new WithIntercept(source, name)).orElse(source);
    return Subject.of(reader.apply(whole), model, covariance);
  }

  static int threads(Request request) {
    return Parallel.checkThreads(
        (int) Math.min(9999, request.whole("threads", Parallel.defaultThreads())));
  }

  static double alpha(Request request) {
    return request.number("alpha", Evaluator.USUAL_ALPHA);
  }
}
