export { sum } from '../../base/sum';
export { listNames, percent, sentences, times } from '../../base/text/wording';
