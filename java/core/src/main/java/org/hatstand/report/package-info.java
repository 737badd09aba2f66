/** What a summary or a report should say. */
package org.hatstand.report;
