/** Tables, sentences, charts and the HTML report. */
package org.hatstand.internal.report;
