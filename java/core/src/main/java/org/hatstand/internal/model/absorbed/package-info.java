/**
 * The linear step that takes the effects of some factors out of every column, and calls another.
 */
package org.hatstand.internal.model.absorbed;
