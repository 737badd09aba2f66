/**
 * Results as tables, sentences, charts and an HTML report. {@link
 * org.hatstand.report.ReportOptions} is supported API; the rest is internal.
 */
package org.hatstand.report;
