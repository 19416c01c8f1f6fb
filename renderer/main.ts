import './configure-zod';
import { createPinia } from 'pinia';
import { createApp } from 'vue';
import App from './shell/App.vue';
import './styles/theme.css';
import './styles/base.css';
import './styles/layout.css';

createApp(App).use(createPinia()).mount('#app');
